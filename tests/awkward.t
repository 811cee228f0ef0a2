#!/usr/bin/perl
# Awkward problems, and their right answers.
use v5.36;
use lib 'tests';
use Command qw(solve final matrix matrix_problem box_problem near refused slurp scratch);
use Test::More;

for my $backend (qw(auto lanczos rational dense)) {
    my @on = ( '--backend', $backend );
    near( final( matrix_problem( matrix( [1e-12] ), "source = 1\ninitial = 0" ), @on, '--steps', 3 ),
        [ 1 - 5e-13 ], 1e-14, "$backend: a tiny eigenvalue loses no digits" );

    my $file = matrix_problem( matrix( [ 1, 2 ] ), 'initial = 0' );
    is_deeply( [ @{ final( $file, @on ) }, @{ solve( $file, @on ) }{qw(E_U E_B zeta_U upper_final)} ],
        [ (0) x 6 ], "$backend: a zero problem has zero solution, estimators and bound" );
    is( solve( $file, @on, '--tol', 1e-8 )->{upper_max}, 0, "$backend: and so it has under step control" );

    near( final( matrix_problem( matrix( [2] ), 'initial = 1' ), @on, '--steps', 1 ),
        [ exp -2 ], 1e-14, "$backend: one unknown is exact at once" );
    Command::put( 'v.txt', "0\n1\n0\n" );
    near( final( matrix_problem( matrix( [ 1, 2, 3 ] ), 'initial_file = v.txt' ), @on, '--steps', 1 ),
        [ 0, exp -2, 0 ], 1e-14, "$backend: an eigenvector is exact at once" );

    # Plain Lanczos mixes the two modes, and with them their round-off.
    $file = matrix_problem( matrix( [ 1, 1e12 ] ), "source = 1\ninitial = 1" );
    my ( $u, $bound ) = ( final( $file, @on, '--steps', 4 ), solve( $file, @on, '--steps', 4 )->{upper_final} );
    near( $u, [ 1, 1e-12 ], $backend =~ /auto|dense/ ? 1e-14 : 1e-3, "$backend: stiffness 1e12 is harmless" );
    ok( abs( $u->[0] - 1 ) <= $bound, "$backend: and the bound covers what round-off does" );

    near( final( matrix_problem( matrix( [ 2, 2 ], '2 1 -1' ), 'initial = 1' ), @on ),
        [ ( exp -1 ) x 2 ], 1e-11, "$backend: a symmetric file stands for both triangles" );
}

for my $time ( [ 0, 0.05, 11 ], [ 100, 101, 7 ], [ -0.3, 0.7, 49 ], [ 1e9, 1e9 + 1, 3 ] ) {
    my ( $start, $end, $steps ) = @{$time};
    my $file   = matrix_problem( matrix( [0] ), "source = t\ninitial = 0", "start = $start\nend = $end" );
    my $result = solve( $file, '--steps', $steps );
    ok( $result->{steps} == $steps && $result->{end} == $end, "$steps steps from $start end exactly at $end" );
    near( final( $file, '--steps', $steps ), [ ( $end - $start ) * ( $end + $start ) / 2 ], 1e-13, 'and t is the true time' );
}

my $pulse = exp(-2) + 20 * ( exp(-0.95) - exp(-1) );
for my $source ( 't > 1 && t < 1.05 ? 20 : 0', 't >= 1 && t <= 1.05 ? 20 : 0' ) {
    my $file = matrix_problem( matrix( [1] ), "source = $source\ninitial = 1", "end = 2\nbreaks = 1 1.05" );
    near( final( $file, @{$_} ), [$pulse], 1e-13, "breaks catch a pulse with @{$_}" )
        for [qw(--steps 10)], [qw(--steps 1)], [qw(--tol 1e-8)], [qw(--steps 7 --method radau2)];
    is( solve( $file, '--steps', 10 )->{steps}, 10, 'and the steps are shared among the intervals' );
}
my $file = matrix_problem( matrix( [1] ), "source = t > 1 && t < 1.05 ? 20 : 0\ninitial = 1", 'end = 2' );
ok( abs( final( $file, qw(--tol 1e-6) )->[0] - $pulse ) <= 1e-6, 'a pulse of T/40 is found without breaks' );
near( final( $file, qw(--steps 4) ), [$pulse], 1e-13, 'and given steps land on it' );

$file = matrix_problem( matrix( [1] ), "source = u^2\ninitial = 2" );
refused( 1, qr/t = 0[.](?:6|7\b)/, "a blow-up is reported near ln 2 with @{$_}", $file, @{$_} )
    for [qw(--steps 100)], [qw(--steps 1000 --no-bound)], [qw(--tol 1e-6)], [qw(--tol 1e-2)], [qw(--tol 1e-6 --no-bound)],
    [qw(--steps 10 --method gauss3)], [qw(--steps 10 --method gauss5 --no-bound)], [qw(--tol 1e-3 --control estimators)];

refused( 2, qr/p[.]ini:$_->[1]: $_->[2]: .*finite/, "$_->[2] that is not finite is named", matrix_problem( matrix( [1] ), @{ $_->[0] } ) )
    for [ ["source = sqrt(u)\ninitial = -1"], 4, 'source' ], [ ['initial = inf'], 4, 'initial' ], [ ['initial = 1/0'], 4, 'initial' ],
    [ [ 'initial = 1', 'end = nan' ], 6, 'end' ], [ ["initial = 1\nexact = log(1 - t)"], 5, 'exact' ];
refused( 1, qr/:4: source: .*t = 0[.]5.*finite/, 'a source that fails later is named, with the time',
    matrix_problem( matrix( [1] ), "source = sqrt(0.5 - t)\ninitial = 1" ), @{$_} ) for [], [qw(--tol 1e-4)];
refused( 1, qr/:6: boundary_value: .*finite/, 'and so are boundary values',
    box_problem( "x = 0 .. 1\ncells = 4", "initial = 1\nboundary_value = sqrt(0.5 - t)" ) );

$file = matrix_problem( matrix( [1] ), "source = -1000*u^3\ninitial = 1\nexact = 1/sqrt(1001*exp(2*t) - 1000)" );
for my $options ( [qw(--steps 10)], [qw(--steps 10 --method radau2)], [qw(--tol 1e-7)] ) {
    my $result = solve( $file, @{$options} );
    ok( $result->{lower_final} <= $result->{error_final} && $result->{error_final} <= $result->{upper_final}
            && $result->{upper_final} < 2 * $result->{error_final} + 1e-7,
        "a stiff reaction is solved and bounded with @{$options}" );
}

refused( 1, qr/Krylov.*converge/, 'a Krylov process that does not converge is an error',
    box_problem( "x = 0 .. 1\ncells = 10000", 'initial = x < 0.3' ), qw(--steps 1 --backend lanczos) );
refused( 2, qr/:5: slope_bound: .*exceeds/, 'a slope bound that is contradicted is an error',
    matrix_problem( matrix( [1] ), "source = u - u^3\nslope_bound = 0.5\ninitial = 0.1" ) );
refused( 1, qr/cannot be met: round-off/, 'a tolerance below round-off fails, with the reason', 'data/problems/example3.ini', qw(--tol 1e-17) );
refused( 1, qr/too many steps/, 'and so does one that a method of order one cannot reach',
    matrix_problem( matrix( [0] ), "source = cos(t)\ninitial = 0" ), qw(--tol 1e-8 --method radau1) );

$file = box_problem( "x = 0 .. 1\ncells = 2\nboundary = neumann", "source = u - 1\ninitial = 1", 'end = 80' );
ok( solve( $file, qw(--steps 160) )->{upper_final} > 1, 'at an unstable rest, round-off makes the bound useless' );
refused( 1, qr/Gronwall/, 'and no tolerance can be proved', $file, qw(--tol 1e-4) );
done_testing;
