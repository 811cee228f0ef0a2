#!/usr/bin/perl
# --grid-error, against solutions of the differential equations themselves.
use v5.36;
use lib 'tests';
use Command    qw(put expmid solve box_problem near refused);
use List::Util qw(any);
use Test::More;

my $unit = "x = 0 .. 1\ncells = 16";
for my $case (
    [ 'a fixed boundary', $unit, 'sin(pi*x)*cos(9*t)', 'source = sin(pi*x)*(pi^2*cos(9*t) - 9*sin(9*t))' ],
    [ 'a front', "x = -10 .. 15\ncells = 50", '1/(1 + exp(x/sqrt(6) - 5*t/6))^2', "source = u*(1 - u)\nboundary_value = EXACT" ],
    [ 'fluxes', $unit, 'exp(x + t)', "flux_x_min = -u\nflux_x_max = exp(1 + t) + exp(2 + 2*t) - u^2" ],
    [ 'advection', "x = 0 .. 2*pi\ncells = 24\nboundary = periodic", 'exp(-t)*sin(x - 2*t)', 'source = -2*dx(u)' ],
    [ 'hyperdiffusion', "x = 0 .. pi\ncells = 12\nboundary = neumann", 'exp(-2*t)*cos(x)', 'hyperdiffusion = 1' ],
    [ 'varying diffusion', $unit, 'exp(x + t)', "diffusion = 1 + x\nsource = -(1 + x)*u\nboundary_value = EXACT" ],
    [ 'two dimensions', "x = 0 .. 1\ny = 0 .. 2\ncells = 8 x 12", 'exp(x + y + 2*t)', "boundary_value = EXACT\nflux_y_max = exp(x + y + 2*t)" ],
    [ 'three dimensions', "x = 0 .. pi\ny = 0 .. pi\nz = 0 .. 2*pi\ncells = 8 x 6 x 12\nboundary = dirichlet, neumann, periodic",
        'exp(-3*t)*sin(x)*cos(y)*sin(z + 1)', q{} ],
    [ 'two species', "x = 0 .. pi\ncells = 10", 'exp(-t)*sin(x)*cos(t)', "source = -v\n[equation v]\nsource = u\ninitial = 0\nexact = exp(-t)*sin(x)*sin(t)" ],
    [ 'tiny values', $unit, '1e-30*sin(pi*x)*exp(-pi^2*t)', q{} ],
    )
{
    my ( $name, $space, $u, $equation ) = @{$case};
    my $file  = box_problem( $space, "initial = $u\nexact = $u\n" . $equation =~ s/EXACT/$u/r );
    my $error = solve( $file, qw(--steps 200 --method gauss3 --no-bound) )->{error_final};
    near( [ map { solve( $file, '--grid-error', @{$_} )->{grid_error_estimate} } [qw(--steps 8)], [qw(--rtol 1e-2 --no-bound)] ],
        [ ($error) x 2 ], 0.1, "with $name the estimate is within 10 %, however long the steps" );
}

my $result = expmid(qw(solve data/problems/example3.ini --steps 10 --grid-error));
my ($estimate) = $result->{out} =~ /grid error +about (\S+)/;
ok( $estimate < 1e-9 && $result->{out} =~ /too\s+small\s+to\s+tell/, 'a solution that the grid holds exactly has no error to speak of' );
is( solve('data/problems/example1.ini')->{grid_error_estimate}, undef, 'there is no estimate unless it is asked for' );
ok( ( any {/grid is too coarse/} @{ solve( box_problem( "x = 0 .. 1\ncells = 6", 'initial = sin(4*pi*x)', 'end = 0.01' ), '--grid-error' )->{notes} } ),
    'a grid that misses the solution gets a warning' );
refused( 2, qr/--grid-error cannot refine/, 'matrices cannot be refined', 'data/problems/plate.ini', '--grid-error' );
refused( 2, qr/--grid-error cannot refine.*rand/, 'nor can random data', box_problem( $unit, 'initial = rand()' ), '--grid-error' );
refused( 1, qr/finite.*finer grid/s, 'a failure on the finer grid is said to be there',
    box_problem( "x = 0 .. 1\ncells = 2", "initial = 0\nsource = sqrt(abs(x - 0.25) + 0.1 - t/4)" ), '--grid-error' );
done_testing;
