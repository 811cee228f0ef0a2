#!/usr/bin/perl
# Large problems run, in memory that does not grow with the steps.
use v5.36;
use lib 'tests';
use Command qw(scratch slurp run solve matrix matrix_problem);
use Test::More;

for my $case ( [qw(example3-2d --steps 2)], [qw(example3-2d --tol 1e-6)], [qw(example3-3d --tol 1e-6)] ) {
    my ( $name, @options ) = @{$case};
    my ( $one, $more ) = map { solve( "tests/bench/$name.ini", @options, '--threads', $_ ) } 1, 3;
    ok( $one->{proved} && $one->{lower_final} <= $one->{error_final} && $one->{error_final} <= $one->{upper_final},
        "@{$case}: $one->{unknowns} unknowns are solved, and the error is enclosed" );
    is_deeply( $more, $one, 'and three threads give the same digits' );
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

sub kilobytes (@arguments) {
    my $result = run( qw(/usr/bin/time -f %M -o), scratch('memory'), ( $ENV{BUILD} // 'build' ) . '/expmid', 'solve', @arguments );
    die "$result->{err}\n" if $result->{status};
    return 0 + slurp( scratch('memory') );
}

sub with_steps ( $steps, @options ) {
    return kilobytes( qw(data/problems/example3.ini --history), scratch('h.csv'), '--steps', $steps, @options );
}

SKIP: {
    skip 'memory is measured by GNU time', 3 if run(qw(/usr/bin/time -f %M true))->{status};
    ok( with_steps(10_000) < with_steps(10) + 1000, 'a thousand times the steps take no more memory' );
    ok( with_steps( 1000, qw(--backend rational --no-bound) ) < with_steps( 10, qw(--backend rational --no-bound) ) + 500, 'nor do more steps on a Krylov back end' );
    my $vector = 8 * 511**2 / 1024;
    cmp_ok( kilobytes(qw(tests/bench/example3-2d.ini --tol 1e-6 --threads 2)) - with_steps(10), '<', 50 * $vector, 'a proved run needs fewer than 50 vectors' );
}
done_testing;
