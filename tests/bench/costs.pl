#!/usr/bin/perl
# costs.pl BUILD
# How the time and the memory of the command depend on threads, size and options.
use v5.36;
use autodie;
use File::Compare qw(compare);
use FindBin;
use lib $FindBin::Bin;
use Timing qw(timed best_time);

my ($build) = @ARGV;
my $scratch = "$build/bench";
my @bare    = qw(--method gauss4 --steps 8 --no-bound);
my @bounded = qw(--tol 1e-6);

sub lines_of ($file) {
    open my $in, '<', $file;
    my @lines = <$in>;
    close $in;
    return @lines;
}

# A copy of a benchmark problem, with some keys changed.
sub variant ( $name, %value ) {
    my $file = "$scratch/" . join( q{-}, $name, sort keys %value ) . ( $value{cells} // q{} ) . '.ini';
    open my $out, '>', $file;
    print {$out} join( q{}, lines_of("tests/bench/$name.ini") ) =~ s/^(\w+) = (.*(?:\n +.*)*)/"$1 = " . ( $value{$1} \/\/ $2 )/gemr;
    close $out;
    return $file;
}

sub command ( $file, $threads, @options ) { return ( "$build/expmid", 'solve', $file, '--threads', $threads, @options ) }

sub row ( $name, $numerator, $denominator ) {
    printf "%s,%.4g,%.4g,%.4g\n", $name, $numerator, $denominator, $numerator / $denominator;
    return;
}

say 'measure,numerator,denominator,ratio';
for my $name (qw(example3-2d allen-cahn example3-3d)) {
    my $file = variant($name);
    timed( 0, command( $file, $_, @bounded, '-o', "$scratch/$_.csv" ) ) // die "$name failed\n" for 1, 2;
    die "two threads change the result of $name\n" if compare( "$scratch/1.csv", "$scratch/2.csv" );
    row( "threads-$name-bare",    map { best_time( command( $file, $_, @bare ) ) } 1,    2 );
    row( "threads-$name-bounded", map { best_time( command( $file, $_, @bounded ) ) } 1, 2 );
}

# The second time is scaled to exactly ten times the unknowns of the first.
for my $case ( [ 'example3-2d', 2, 160, 512 ], [ 'example3-2d', 2, 512, 1600 ], [ 'example3-3d', 3, 64, 140 ] ) {
    my ( $name, $dimension, @cells ) = @{$case};
    my ( $small, $large ) = map { best_time( command( variant( $name, cells => $_ ), 1, @bare ) ) } @cells;
    row( "size-$name-$cells[0]", $large * 10 / ( ( $cells[1] - 1 ) / ( $cells[0] - 1 ) )**$dimension, $small );
}

my %kinds = ( semilinear => variant('example3-2d'), linear => variant( 'example3-2d', source => 'exp(t)*x' ) );
for my $kind ( sort keys %kinds ) {
    my ( $with, $without ) = map { best_time( command( $kinds{$kind}, 1, qw(--steps 80 --no-bound), @{$_} ) ) } [], ['--no-estimators'];
    row( "estimators-$kind", $with - $without, $without );
}

# Peak memory over the size of one vector.
my $large = variant( 'example3-2d', cells => 1024 );
for my $case ( [ 'midpoint-bare', qw(--no-bound) ], ['midpoint-bounded'], [ 'gauss3-bare', qw(--method gauss3 --no-bound) ], [ 'gauss3-bounded', qw(--method gauss3) ] ) {
    my ( $name, @options ) = @{$case};
    for my $steps ( 4, 16 ) {
        timed( 0, qw(/usr/bin/time -f %M -o), "$scratch/memory", command( $large, 2, '--steps', $steps, @options ) ) // die "$name failed\n";
        row( "memory-$name-$steps", ( lines_of("$scratch/memory") )[0] / 1024, 8 * 1023**2 / 2**20 );
    }
}
