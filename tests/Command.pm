package Command;

# Running the command on files in a scratch folder.
use v5.36;
use autodie;
use Cwd qw(abs_path);
use Exporter 'import';
use File::Temp qw(tempdir);
use JSON::PP   qw(decode_json);
use Test::More;

our @EXPORT_OK = qw(command scratch put slurp run expmid solve final matrix matrix_problem box_problem near refused);

my $folder  = tempdir( CLEANUP => 1 );
my $command = abs_path( ( $ENV{BUILD} // 'build' ) . '/expmid' );

sub command () { return $command }

sub scratch ($name) { return "$folder/$name" }

sub put ( $name, $bytes ) {
    open my $out, '>:raw', scratch($name);
    print {$out} $bytes;
    close $out;
    return scratch($name);
}

sub slurp ($file) {
    open my $in, '<:raw', $file;
    my $bytes = do { local $/ = undef; <$in> };
    close $in;
    return $bytes;
}

# A command that hangs is ended after five minutes, with a status of -1.
sub run (@words) {
    my $pid = fork;
    if ( !$pid ) {
        open STDOUT, '>', scratch('stdout');
        open STDERR, '>', scratch('stderr');
        alarm 300;
        exec @words or exit 127;
    }
    waitpid $pid, 0;
    return { status => $? & 127 ? -1 : $? >> 8, out => slurp( scratch('stdout') ), err => slurp( scratch('stderr') ) };
}

sub expmid (@arguments) { return run( $command, @arguments ) }

# The JSON of a run that must succeed.
sub solve ( $file, @options ) {
    my $result = expmid( 'solve', $file, '--json', @options );
    die "status $result->{status} from $file @options: $result->{err}\n" if $result->{status};
    return decode_json( $result->{out} );
}

# The values of the final state.
sub final ( $file, @options ) {
    solve( $file, '-o', scratch('u.csv'), @options );
    my ( undef, @rows ) = split /\n/, slurp( scratch('u.csv') );
    return [ map { ( split /,/ )[-1] } @rows ];
}

# The text of a symmetric matrix with this diagonal, and entries below it.
sub matrix ( $diagonal, @below ) {
    my $n       = @{$diagonal};
    my @entries = ( ( map {"$_ $_ $diagonal->[$_ - 1]"} 1 .. $n ), @below );
    return join "\n", '%%MatrixMarket matrix coordinate real symmetric', "$n $n " . @entries, @entries, q{};
}

sub matrix_problem ( $text, $equation, $time = 'end = 1' ) {
    put( 'K.mtx', $text );
    return put( 'p.ini', "[space]\nstiffness = K.mtx\n[equation]\n$equation\n[time]\n$time\n" );
}

sub box_problem ( $space, $equation, $time = 'end = 1' ) {
    return put( 'p.ini', "[space]\n$space\n[equation]\n$equation\n[time]\n$time\n" );
}

# Two numbers, or two lists of them, agree to a relative distance.
sub near ( $got, $wanted, $relative, $claim ) {
    local $Test::Builder::Level = $Test::Builder::Level + 1;    ## no critic (ProhibitPackageVars)
    my ( $x, $y ) = map { ref ? $_ : [$_] } $got, $wanted;
    my @far = grep { !( abs( $x->[$_] - $y->[$_] ) <= $relative * abs $y->[$_] ) } keys @{$y};
    return ok( @{$x} == @{$y} && !@far, $claim ) || diag "got @{$x}[@far], wanted @{$y}[@far]";
}

# The run ends with this status and message, and leaves the old output alone.
sub refused ( $status, $message, $claim, $file, @options ) {
    my $output = put( 'old.csv', 'old' );
    my $result = expmid( 'solve', $file, '-o', $output, @options );
    my @drafts = glob scratch('.expmid-*');
    my $clean  = $result->{out} eq q{} && slurp($output) eq 'old' && !@drafts;
    return ok( $result->{status} == $status && $result->{err} =~ $message && $clean, $claim )
        || diag "status $result->{status}: $result->{err}";
}

1;
