#!/usr/bin/perl
# Large problems run, in memory that does not grow with the steps.
use v5.36;
use lib 'tests';
use Command qw(scratch slurp run solve matrix matrix_problem);
use Test::More;

for my $file (qw(tests/bench/example3-2d.ini tests/bench/example3-3d.ini)) {
    my ( $one, $two ) = map { solve( $file, qw(--steps 2 --threads), $_ ) } 1, 2;
    ok( $one->{lower_final} <= $one->{error_final} && $one->{error_final} <= $one->{upper_final},
        "$file: $one->{unknowns} unknowns are solved, and the error is enclosed" );
    is_deeply( $two, $one, 'and two threads give the same digits' );
}

# The five-point Laplacian with no flux, whose constant mode obeys u' = -u.
my $side = 500;
my ( @diagonal, @below );
for my $i ( 1 .. $side**2 ) {
    for my $j ( $i % $side ? $i + 1 : (), $i <= $side**2 - $side ? $i + $side : () ) {
        push @below, "$j $i -1e6";
        $diagonal[ $_ - 1 ] += 1e6 for $i, $j;
    }
}
my $result = solve( matrix_problem( matrix( \@diagonal, @below ), "source = -exp(-t)\ninitial = 1\nexact = exp(-t)" ),
    qw(--steps 1 --method gauss4 --no-bound --iteration-tol 1e-6) );
ok( $result->{unknowns} == 250_000 && $result->{backend} eq 'rational' && $result->{error_final} < 1e-5,
    'a stiff sparse matrix of 250,000 unknowns is solved by shift-and-invert' );

sub kilobytes ( $steps, @options ) {
    run( qw(/usr/bin/time -f %M -o), scratch('memory'), ( $ENV{BUILD} // 'build' ) . '/expmid',
        qw(solve data/problems/example3.ini --history), scratch('h.csv'), '--steps', $steps, @options )->{status} == 0 or die "failed\n";
    return 0 + slurp( scratch('memory') );
}
ok( kilobytes(10_000) < kilobytes(10) + 1000, 'a thousand times the steps take no more memory' );
ok( kilobytes( 1000, qw(--backend rational --no-bound) ) < kilobytes( 10, qw(--backend rational --no-bound) ) + 500, 'nor do more steps on a Krylov back end' );
done_testing;
