#!/usr/bin/perl
# costs.pl BUILD [small]
# How the time and the memory of `--tol 1e-6` depend on the threads and the cells.
use v5.36;
use autodie;
use File::Compare qw(compare);
use FindBin;
use lib $FindBin::Bin;
use JSON::PP qw(decode_json);
use POSIX    qw(_exit WNOHANG);
use Timing   qw(begin problems problem_file expmid output least_times slurp);

begin( \@ARGV );
my @boxes = grep { $_->{kind} eq 'box' } problems();
my %label = map  { $_->{name} => $_->{label} } @boxes;

sub row ( $measure, $case, $label, $numerator, $denominator ) {
    printf "%s,%s,%s,%.4g,%.4g,%.4g\n", $measure, $case, $label, $numerator, $denominator, $numerator / $denominator;
    return;
}

sub unknowns ($command) { return decode_json( output( [ @{$command}, '--json' ] ) )->{unknowns} }

# One thread's seconds over two threads'.
sub threads ( $measure, $name ) {
    return row( $measure, $name, $label{$name}, least_times( map { expmid( problem_file($name), $_ ) } 1, 2 ) );
}

# Starts a process that keeps a processor busy for as long as this one lives.
sub start_busy () {
    my $parent = $$;
    my $pid    = fork;
    return $pid if $pid;
    while ( getppid == $parent ) { my $sum; $sum += $_ for 1 .. 100_000 }
    return _exit(0);
}

say 'measure,case,label,numerator,denominator,ratio';
for my $name ( map { $_->{name} } @boxes ) {
    output( expmid( problem_file($name), $_, '-o', "$_.csv" ) ) for 1, 2;
    die "two threads change the result of $name\n" if compare( '1.csv', '2.csv' );
    threads( 'threads', $name );
}

# Only one processor is left idle.
my @busy = map { start_busy() } 2 .. output( [qw(getconf _NPROCESSORS_ONLN)] );
threads( 'busy', $_->{name} ) for @boxes;
die "a busy process has stopped\n" if grep { waitpid $_, WNOHANG } @busy;
kill 'TERM', @busy;
waitpid $_, 0 for @busy;

# The larger box's seconds are scaled to exactly ten times the unknowns.
for my $case ( [ 'example3-2d', 160, 512 ], [ 'example3-2d', 512, 1600 ], [ 'example3-3d', 64, 140 ] ) {
    my ( $name, @cells ) = @{$case};
    my @commands = map { expmid( problem_file( $name, $_ ), 1 ) } @cells;
    my ( $few,   $many ) = map { unknowns($_) } @commands;
    my ( $short, $long ) = least_times(@commands);
    row( 'size', "$name-$cells[0]", "$label{$name}; $cells[1] and $cells[0] cells", $long * 10 * $few / $many, $short );
}

# Seconds on a count of cells with a large prime factor, over those on a smooth one.
for my $cells ( [ 501, 500 ], [ 632, 640 ] ) {
    my @commands = map { expmid( problem_file( 'example3-2d', $_ ), 1 ) } @{$cells};
    row( 'cells', $cells->[0], "$cells->[0] and $cells->[1] cells", least_times(@commands) );
}

# The peak of the whole process over one vector, in MiB.
for my $case ( [ 'example3-2d', 1024 ], [ 'example3-3d', 100 ], [ 'allen-cahn', 1024 ] ) {
    for my $side (qw(proved unproved)) {
        my $command  = expmid( problem_file( @{$case} ), 2, $side eq 'proved' ? () : '--no-bound' );
        my $unknowns = unknowns( [ qw(/usr/bin/time -f %M -o memory), @{$command} ] );
        row( "memory-$side", $case->[0], "$label{$case->[0]}; $case->[1] cells", slurp('memory') / 2**10, 8 * $unknowns / 2**20 );
    }
}
