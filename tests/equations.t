#!/usr/bin/perl
# Species, sides and differences, against published and manufactured solutions.
use v5.36;
use lib 'tests';
use Command    qw(put slurp scratch solve matrix near);
use List::Util qw(max min sum);
use Test::More;

sub problem ( $space, $equations, $time ) { return put( 'p.ini', "[space]\n$space\n$equations\n[time]\n$time\n" ) }

# The columns of the final state, by name.
sub columns ( $file, @options ) {
    solve( $file, '-o', scratch('u.csv'), '--no-bound', @options );
    my ( $names, @rows ) = map { [ split /,/ ] } split /\n/, slurp( scratch('u.csv') );
    my %column;
    for my $c ( keys @{$names} ) {
        $column{ $names->[$c] } = [ map { $_->[$c] } @rows ];
    }
    return \%column;
}

# Hairer and Wanner's BRUSS, and the examples of ARKODE and CVODE.
my $state = columns( problem( "x = 0 .. 1\ncells = 501", <<'END', 'end = 10' ), qw(--tol 1e-9) );
[equation u]
diffusion = 0.02
source = 1 + u^2*v - 4*u
initial = 1 + 0.5*sin(2*pi*x)
boundary_value = 1
[equation v]
diffusion = 0.02
source = 3*u - u^2*v
initial = 3
boundary_value = 3
END
near( [ @{ $state->{u} }[ 1, 250 ], $state->{v}[250] ], [ 0.9949197002, 0.4426841527, 3.5266692396 ], 1e-8, 'the Brusselator has its published values' );

$state = columns( problem( "x = 0 .. 1\ncells = 200", <<'END', 'end = 10' ), qw(--tol 1e-8) );
[equation u]
diffusion = 0.025
source = 0.6 - (w + 1)*u + v*u^2
initial = 0.6 + 0.1*sin(pi*x)
boundary_value = 0.6
[equation v]
diffusion = 0.025
source = w*u - v*u^2
initial = 10/3 + 0.1*sin(pi*x)
boundary_value = 10/3
[equation w]
diffusion = 0.025
source = (2 - w)/1e-5 - w*u
initial = 2 + 0.1*sin(pi*x)
boundary_value = 2
END

sub rms ($values) {
    return sqrt sum( map { $_**2 } @{$values} ) / @{$values};
}
near( [ map { rms( $state->{$_} ) } qw(u v w) ], [ 0.5308570, 3.6403955, 1.9999895 ], 1.5e-7, 'and so has the stiff one' );

$state = columns( problem( "x = 0 .. 2\ny = 0 .. 1\ncells = 11 x 6", "[equation]\nsource = 0.5*dx(u)\ninitial = x*(2-x)*y*(1-y)*exp(5*x*y)", 'end = 0.1' ),
    qw(--tol 1e-8) );
near( max( @{ $state->{u} } ), 4.132894, 2e-7, 'and so has advection in a rectangle' );

# Central differences and half cells are exact for a solution that is quadratic
# in space, so only the error of time stepping is left.
my $q = '((1 + x + x^2)*(2 + y^2)*(1 + z))';
for my $case (
    [ 'one dimension', 'x = 0 .. 1', <<'END' ],
[equation]
diffusion = 3
exact = exp(t)*(1 + x + x^2)
source = u - 6*exp(t)
flux_x_min = 5*(exp(t) - u) - 3*exp(t)
flux_x_max = 9*exp(t) + 0.01*((3*exp(t))^4 - u^4)
END
    [ 'two dimensions, with two species', "x = 0 .. 1\ny = 1 .. 3\nboundary = neumann, dirichlet", <<'END' ],
[equation a]
exact = t*x^2*y + y
source = x^2*y - 2*t*y + b - (x + t*y^2)
boundary_value = t*x^2*y + y
flux_x_max = 2*t*y + sin(b - 1 - t*y^2)
[equation b]
diffusion = 0.5
exact = x + t*y^2
source = y^2 - t + a^2 - (t*x^2*y + y)^2
value_x_max = 1 + t*y^2
flux_x_min = -0.5
flux_y_min = a - t*x^2 - 1 - t
flux_y_max = 3*t
END
    [ 'three dimensions', "x = 0 .. 1\ny = 0 .. 1\nz = 0 .. 2\nboundary = dirichlet, neumann, neumann", <<"END" ],
[equation]
exact = exp(-t)*$q
source = -u - 2*exp(-t)*(1 + z)*(3 + x + x^2 + y^2)
boundary_value = exp(-t)*$q
flux_x_max = u
flux_y_max = 2*u/3
value_z_min = exp(-t)*$q
flux_z_max = u/3
END
    )
{
    my ( $where, $space, $equations ) = @{$case};
    $equations =~ s/^exact( = .*)$/exact$1\ninitial$1/gm;
    for my $backend (qw(auto rational)) {
        my $result = solve( problem( "$space\ncells = 5", $equations, 'end = 0.5' ), qw(--tol 1e-7 --backend), $backend );
        ok( $result->{proved} && $result->{error_final} <= $result->{upper_final}, "values and fluxes are exact and bounded in $where, by $backend" );
    }
}

my $epidemic = solve( problem( "x = 0 .. 1\ncells = 8\nboundary = neumann", <<'END', 'end = 1' ), qw(--steps 10) );
[equation S]
source = -S*I
initial = 1
[equation E]
source = S*I - E
initial = 0
[equation I]
source = E - I
initial = x/10
[equation R]
source = I
initial = 0
END
ok( $epidemic->{proved}, 'species that do not all react with each other are bounded' );

# The error against a smooth solution falls fourfold when the cells are doubled.
my ( $s, $c ) = ( 'exp(-t)*sin(x)', 'exp(-t)*cos(x)' );
for my $case (
    [ 'dx between fixed sides', 'x = 1 .. 2',                       "exact = $s\nboundary_value = $s\nsource = $s*$c - dx(u^2/2)" ],
    [ 'dx between fluxes',      'x = 1 .. 2',                       "exact = $s\nflux_x_min = -$c\nflux_x_max = $c\nsource = dx(x*u) - u - x*$c" ],
    [ 'dx in dx, fixed',        'x = 1 .. 2',                       "exact = $s\nboundary_value = $s\nsource = dx(u*dx(u)) - ($c)^2 + ($s)^2" ],
    [ 'dx in dx, with no flux', "x = 0 .. pi\nboundary = neumann",  "exact = $c\nsource = 0.5*(dx(u*dx(u)) + ($c)^2 - ($s)^2)" ],
    [ 'lap with a flux',        'x = 1 .. 2',                       "diffusion = 0\nexact = $s\nvalue_x_min = $s\nflux_x_max = $c\nsource = lap(u)" ],
    [ 'lap in dx, periodic',    "x = 0 .. 2*pi\nboundary = periodic", "exact = $s\nsource = 0.1*(dx(lap(u)) + $c)" ],
    [ 'hyperdiffusion',         "x = 0 .. pi\nboundary = neumann",  "diffusion = 0\nhyperdiffusion = 2\nexact = $c\nsource = -lap(u)" ],
    [   'a mixed difference',
        "x = 0 .. 1\ny = 0 .. 1",
        "exact = exp(x + y)\nboundary_value = exp(x + y)\nflux_x_max = u\nflux_y_min = -u\nsource = 0.5*dy(dx(u)) - 2.5*exp(x + y)"
    ],
    [   'three dimensions',
        "x = 0 .. 2*pi\ny = 0 .. pi\nz = 0 .. 1\nboundary = periodic, neumann, dirichlet",
        "exact = $s*cos(y)*exp(z)\nboundary_value = $s*cos(y)*exp(z)\nsource = dz(u) + 0.1*lap(u) - 0.9*u + dy(u) + $s*sin(y)*exp(z)"
    ],
    )
{
    my ( $what, $space, $equation ) = @{$case};
    $equation =~ s/^exact( = .*)$/exact$1\ninitial$1/m;
    my ( $coarse, $fine ) =
        map { solve( problem( "$space\ncells = $_", "[equation]\n$equation", 'end = 0.1' ), qw(--tol 1e-7 --no-bound) )->{error_final} } 12, 24;
    cmp_ok( $coarse / $fine, '>', 3.6, "second order: $what" );
}

# The trapezoid rule, which suits a periodic axis too.
sub total ($u) { return ( sum( @{$u} ) - ( $u->[0] + $u->[-1] ) / 2 ) / $#{$u} }
for my $case (
    [ 'Burgers',          'periodic', 0,   "diffusion = 0.02\nsource = -dx(u^2/2)" ],
    [ 'advection',        'neumann',  0,   "diffusion = 0.1\nsource = -dx(x*(1 - x)*u)" ],
    [ 'Cahn-Hilliard',    'neumann',  0,   "diffusion = 0\nhyperdiffusion = 1e-3\nsource = 0.1*lap(u^3 - u)" ],
    [ 'chemotaxis',       'neumann',  0,   "source = -dx(u*dx(c))\n[equation c]\nsource = u - c\ninitial = x\nvalue_x_max = 1" ],
    [ 'a fed porous rod', 'neumann',  0.6, "diffusion = 0.1\nsource = 0.1*lap(u^2)\nflux_x_min = 3" ],
    )
{
    my ( $what, $boundary, $fed, $equation ) = @{$case};
    my $file = problem( "x = 0 .. 1\ncells = 20\nboundary = $boundary", "[equation]\ninitial = 1 + sin(2*pi*x)/2\n$equation", 'end = 0.2' );
    near( total( columns( $file, qw(--tol 1e-5) )->{u} ), 1 + $fed, 1e-11, "$what conserves what it should" );
}

# Where sides meet, a value wins over a flux, and a side's own over the common one.
$state = columns( problem( "x = 0 .. 1\ny = 0 .. 1\ncells = 2", "[equation]\ninitial = 0\nboundary_value = 1\nvalue_y_min = 2\nflux_x_max = 9", 'end = 1' ) );
is_deeply( [ @{ $state->{u} }[ 0 .. 3, 6 .. 8 ] ], [ 2, 2, 2, 1, 1, 1, 1 ], 'the corners have the right values' );

# On one unknown with M = 2 and K = 4: a' = -a + t, and b' = a + 3.
put( 'K.mtx', matrix( [4] ) );
put( 'M.mtx', matrix( [2] ) );
put( 'a.txt', "2\n" );
put( 'b.txt', "6\n" );
$state = columns( problem( "stiffness = K.mtx\nmass = M.mtx", <<'END', 'end = 1' ), qw(--tol 1e-10) );
[equation a]
diffusion = 0.5
initial = 0
load = a.txt
load_factor = t
[equation b]
diffusion = 0
source = a
initial = 0
load = b.txt
END
near( [ $state->{a}[0], $state->{b}[0] ], [ exp(-1), 3.5 - exp(-1) ], 1e-9, 'species on matrices have their own factors and loads' );

# Linear elements with u = 1 and u = 3 set at the ends by a penalty.  The state
# becomes linear, and for v it is scaled by load_factor over diffusion.
put( 'K.mtx', matrix( [ 1e30, 8, 8, 8, 1e30 ], map { "$_ " . ( $_ - 1 ) . ' -4' } 2 .. 5 ) );
put( 'b.txt', "1e30 0 0 0 3e30\n" );
my %masses = ( lumped => matrix( [ (0.25) x 5 ] ), full => matrix( [ (0.16) x 5 ], map { "$_ " . ( $_ - 1 ) . ' 0.04' } 2 .. 5 ) );
my $penalised = "[equation u]\ninitial = 0\nload = b.txt\n[equation v]\ndiffusion = 2\ninitial = 0\nload = b.txt\nload_factor = ";
for my $mass ( sort keys %masses ) {
    put( 'M.mtx', $masses{$mass} );
    my $file = problem( "stiffness = K.mtx\nmass = M.mtx", "${penalised}6", 'end = 4' );
    $state = columns( $file, qw(--tol 1e-8) );
    near( [ @{ $state->{u} }, @{ $state->{v} } ], [ 1, 1.5, 2, 2.5, 3, 3, 4.5, 6, 7.5, 9 ], 1e-7, "a penalty sets boundary values, with a $mass mass" );
    ok( solve( $file, qw(--tol 1e-6) )->{proved}, 'and the bound is proved' );
}
like( solve( problem( 'stiffness = K.mtx', "${penalised}t", 'end = 1' ), '--no-bound' )->{notes}[0], qr/load_factor.*penalty/, 'values that vary get a note' );

sub noise ( $seed, $source, @options ) {
    my $equations = "[equation u]\ndiffusion = 0\ninitial = rand()\nsource = $source\n[equation v]\ndiffusion = 0\ninitial = rand() - rand()";
    return columns( problem( "x = 0 .. 1\ny = 0 .. 1\ncells = 150\nseed = $seed", $equations, 'end = 1' ), qw(--steps 1), @options );
}
my $noise = noise( 1, 0, qw(--threads 1) );
my @inner = grep { $noise->{u}[$_] != 0 } keys @{ $noise->{u} };

sub mean ($of) {
    return sum( map { $of->($_) } @inner ) / @inner;
}
my ( $u, $v, $other ) = ( $noise->{u}, $noise->{v}, noise( 2, 0 )->{u} );
ok( @inner == 149**2 && min( @{$u} ) >= 0 && max( @{$u} ) < 1, 'rand() lies in [0, 1)' );
near( [ mean( sub ($i) { $u->[$i] } ), mean( sub ($i) { $u->[$i]**2 } ) ], [ 1 / 2, 1 / 3 ], 0.02, 'and is uniform' );
near( mean( sub ($i) { $v->[$i]**2 } ), 1 / 6, 0.03, 'two calls are independent' );
for my $case ( [ 'species', $v, 0 ], [ 'seeds', $other, 0 ], [ 'neighbours', $u, 1 ], [ 'rows', $u, 151 ] ) {
    my ( $what, $with, $offset ) = @{$case};
    cmp_ok( abs mean( sub ($i) { ( $u->[$i] - 0.5 ) * $with->[ $i + $offset ] } ), '<', 0.004, "and so are $what" );
}
is_deeply( noise( 1, '0*dx(u)', qw(--threads 3) ), $noise, 'the numbers depend neither on the threads nor on the source' );
done_testing;
