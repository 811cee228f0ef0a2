package Timing;

# The benchmark's problems, and the timing of whole commands.  Everything
# happens in build/bench, from where the problems' paths hold too.
use v5.36;
use autodie;
use Cwd qw(abs_path);
use Exporter 'import';
use File::Basename qw(dirname);
use List::Util     qw(min);
use POSIX          qw(_exit);
use Time::HiRes    qw(time alarm);
use lib dirname( dirname( abs_path(__FILE__) ) );
use Command qw(slurp);

our @EXPORT_OK = qw(begin problems problem_file program expmid attempt output least_times slurp);

my $sources = dirname( abs_path(__FILE__) );
my ( $build, $small );

# Takes BUILD and an optional `small` from the arguments.  That divides the
# cells by eight, to try the scripts.
sub begin ($arguments) {
    $build = abs_path( shift @{$arguments} );
    $small = grep { $_ eq 'small' } @{$arguments};
    @{$arguments} = grep { $_ ne 'small' } @{$arguments};
    chdir 'build/bench';
    STDOUT->autoflush;
    return;
}

sub problems () {
    return (
        { kind => 'box',    name => 'example3-2d', label => 'Example 3 in 2D' },
        { kind => 'box',    name => 'example3-3d', label => 'Example 3 in 3D' },
        { kind => 'box',    name => 'allen-cahn',  label => 'Allen--Cahn' },
        { kind => 'matrix', name => 'plate',       label => 'Plate' },
        { kind => 'system', name => 'gray-scott',  label => 'Gray--Scott' },
    );
}

# A copy of a problem, perhaps with other cells.
sub problem_file ( $name, $cells = undef ) {
    my $text = slurp("$sources/$name.ini");
    $text =~ s{^cells = \K(\d+)}{int( ( $cells // $1 ) / ( $small ? 8 : 1 ) )}em;
    $text =~ s{/plate-}{/small-}g if $small;
    my $file = join( q{-}, $name, $cells // (), $small ? 'small' : () ) . '.ini';
    open my $out, '>', $file;
    print {$out} $text;
    close $out;
    return $file;
}

sub program ( $name, @arguments ) { return [ "$build/$name", @arguments ] }

# The plain request, and no more.
sub expmid ( $file, $threads, @options ) {
    return program( qw(expmid solve), $file, qw(--tol 1e-6 --threads), $threads, @options );
}

# The seconds and the output of a command, or nothing if it fails or exceeds the
# limit.  A limit of 0 is none.
sub attempt ( $command, $limit ) {
    my $start = time;
    my $pid   = fork;
    if ( !$pid ) {
        open STDOUT, '>', 'stdout';
        open STDERR, '>', 'stderr';
        alarm $limit;
        exec @{$command} or _exit(1);
    }
    waitpid $pid, 0;
    return $? ? () : { seconds => time - $start, out => slurp('stdout') };
}

sub run ($command) { return attempt( $command, 0 ) // die "@{$command}: ", slurp('stderr'), "\n" }
sub output ($command) { return run($command)->{out} }

# CVODE says how long it took, since it goes on to measure its error.
sub seconds ($command) {
    my $run = run($command);
    return $command->[0] =~ /cvode$/ ? ( split q{ }, $run->{out} )[0] : $run->{seconds};
}

# The least time of each command.  They take turns, since a machine's speed
# drifts: for three rounds, or up to nine while that takes under ten seconds.
sub least_times (@commands) {
    my ( $start, @times ) = (time);
    for my $round ( 1 .. 9 ) {
        push @{ $times[$_] }, seconds( $commands[$_] ) for keys @commands;
        last if $round >= 3 && time > $start + 10;
    }
    return map { min @{$_} } @times;
}

1;
