#!/usr/bin/perl
# What people write in good faith: restarts, powers of a small solution, tests
# on coordinates, and names that mean something else.
use v5.36;
use lib 'tests';
use Command    qw(put scratch solve final matrix box_problem near refused);
use List::Util qw(max);
use Test::More;

my $rod   = "x = 0 .. 1\ncells = 2\nboundary = neumann";
my @quick = qw(--steps 2 --no-bound);

sub notes ( $file, @options ) { return join q{ }, @{ solve( $file, @quick, @options )->{notes} } }

my $tenths = "x = 0 .. 1\ncells = 10";
near( max( @{ final( box_problem( $tenths, "diffusion = 0.5\nsource = x == 0.3 ? 10 : 0\ninitial = 0" ) ) } ), 0.417997, 2e-6, 'x == 0.3 finds its node' );
my $found = final( box_problem( "x = -0.7 .. 1.4\ny = 1e3 .. 1001\ncells = 3 x 10", "diffusion = 0\ninitial = x == 0 && y != 1000.3" ), @quick );
is( scalar( grep {$_} @{$found} ), 8, 'and so do x == 0 and y != 1000.3' );
like( notes( box_problem( $tenths, "$_->[0] = x == $_->[1]\n$_->[2]" ) ), qr/$_->[0], on line 5, .*never holds/, "x == $_->[1] in $_->[0] gets a note" )
    for [ 'source', 0.35, 'initial = 0' ], [ 'source', 0, 'initial = 0' ], [ 'initial', 2, q{} ], [ 'boundary_value', 1.5, 'initial = 0' ];
unlike( notes( box_problem( $tenths, "source = x == 0.3\ninitial = 0\nboundary_value = x == 1" ) ), qr/never/, 'a test that holds gets none' );

my $narrow = "diffusion = 0.001\ninitial = exp(-200*(x - 0.5)^2)";
near( final( box_problem( "x = 0 .. 1\ncells = 50", "$narrow\nsource = -u^1.5" ) )->[25], 0.36191, 3e-5, 'a power of a positive solution is taken' );
for my $source ( '-u*sqrt(u)', '-0.1*u*log(u)', '-pow(u, 2.5)', '1e-3*lap(u^1.5)' ) {
    my $u = final( box_problem( "x = 0 .. 1\ncells = 50", "$narrow\nsource = $source" ), '--no-bound' );
    ok( $u->[25] > 0.3 && $u->[25] < 1, "and so is $source" );
}
for my $case (
    [ 2, "source = sqrt(u)\ninitial = x - 0.6",             qr/:6: source: .*'sqrt\(u\)' is not finite at x = 0, where u = -0.6/ ],
    [ 2, "source = 1/(u - 1)\ninitial = 2*x",               qr/:6: source: .*not finite at x = 0.5, where u = 1/ ],
    [ 2, "initial = 1/(x - 1)",                             qr/:6: initial: .*not finite at x = 1/ ],
    [ 2, "flux_x_max = log(u)\ninitial = -2",               qr/:6: flux_x_max: .*at x = 1, where u = -2.*domain of log/ ],
    [ 2, "source = dx(1/u)\ninitial = 1\nvalue_x_min = 0",  qr/:6: source: .*at x = 0, where u = 0/ ],
    [ 1, "source = -3 - sqrt(u)\ninitial = 1",              qr/:6: source: .*'-3 - sqrt\(u\)'.* where u = -/ ],
    [ 1, "initial = 1\nflux_x_min = sqrt(0.5 - t)",         qr/:7: flux_x_min: .*not finite at x = 0/ ],
    [ 2, "source = sqrt(u)\ninitial = 0.6 - x\nvalue_x_min = -1", qr/:6: source: .*at x = 1, where u = -0.4/ ],
    [ 2, "initial = 1\n[equation v]\nsource = v/(u - 1)\ninitial = 2", qr/:8: source: .*where u = 1, v = 2/ ],
    )
{
    refused( $case->[0], $case->[2], 'formula, place and u are named: ' . $case->[1] =~ s/\n/, /gr, box_problem( $rod, $case->[1] ) );
}
near( final( box_problem( $rod, "source = log(u)\ninitial = 1\nvalue_x_min = -1\ndiffusion = 0\n[equation v]\ninitial = 5" ), @quick ),
    [ 5, 5, 5 ], 1e-14, 'a source need not be defined where its species is fixed' );

like( notes( box_problem( $rod, "source = -E/5\ninitial = 1" ) ), qr/source, on line 6, E was taken for Euler/, 'an undefined E gets a note' );
like( notes( box_problem( $rod, "initial = c\n[constants]\nc = 2*E" ) ), qr/c, on line 8, E was taken/, 'in a constant too' );
unlike( notes( box_problem( $rod, $_ ) ), qr/Euler/, 'but not e, or an E that is defined' )
    for 'initial = e', "initial = E\n[constants]\nE = 2", "initial = 1\nsource = E\n[equation E]\ninitial = 1";
near( final( box_problem( $rod, "initial = dx + lap*rand + v\n[constants]\ndx = 1\nlap = 2\nrand = 3\nv = 4" ), @quick ),
    [ 11, 11, 11 ], 1e-14, 'constants may be called dx, lap, rand and v' );

for my $vector ( "array real general\n3\n1\n2\n3", "coordinate real general\n3 3\n3 3\n1 1\n2 2", "array integer\n3\n1 2 3", "array real general\n3 1\n1\n2\n3" ) {
    put( 'v.mtx', "%%MatrixMarket vector $vector\n" );
    near( final( box_problem( $rod, "diffusion = 0\ninitial_file = v.mtx" ), @quick ), [ 1, 2, 3 ], 1e-14, 'a Matrix Market vector is read' );
}
put( 'v.txt', "7 8\n" );
near( final( box_problem( $rod, "initial = 0\n[equation v]\ndiffusion = 0\nvalue_x_min = 6\ninitial_file = v.txt" ), @quick ),
    [ 6, 7, 8 ], 1e-14, 'a list holds the unknowns of its species' );

# Two steps and then two more are four steps.
put( 'K.mtx', matrix( [ 2, 3 ], '2 1 -1' ) );
for my $case (
    [ 'a rod',    "x = 0 .. 1\ncells = 7", 'value_x_min = t' ],
    [ 'a block',  "x = 0 .. 1\ny = -1 .. 0.3\nz = 0 .. pi\ncells = 3 x 4 x 5\nboundary = neumann, periodic, dirichlet", 'value_x_max = t' ],
    [ 'matrices', 'stiffness = K.mtx', q{} ],
    )
{
    my ( $what, $space, $side ) = @{$case};
    my $problem = sub ( $initial, $time ) {
        box_problem( $space, "source = T - u^2\n$initial\n$side\n[equation T]\nsource = sin(t) - u\n$initial", $time );
    };
    my @steps = qw(--no-bound --iteration-tol 1e-14 --steps);
    my $whole = final( $problem->( 'initial = rand()', 'end = 0.4' ), @steps, 4 );
    solve( $problem->( 'initial = rand()', 'end = 0.2' ), @steps, 2, '-o', scratch('half.csv') );
    solve( $problem->( 'initial = rand()', 'end = 0.3' ), @steps, 3, '-o', scratch('times.csv'), '--times', '0:0.1:0.3' );
    near( final( $problem->( "initial_file = $_", "start = 0.2\nend = 0.4" ), @steps, 2 ), $whole, 1e-10, "$what goes on from $_" ) for qw(half.csv times.csv);
}

sub restart ( $table, $time = 'end = 1' ) {
    put( 'r.csv', $table );
    return box_problem( $rod, "diffusion = 0\ninitial_file = r.csv", $time );
}
my %tables = (
    'columns in any order'  => "u,other,x\n1.5,a,0\n2,b,0.5\n3,c,1\n",
    'names in capitals'     => "X,U\n0,1.5\n0.5,2\n1,3\n",
    'rows in any order'     => "x,u\n1,3\n0,1.5\n0.5001,2\n",
    'semicolons and commas' => "x;u\r\n0;1,5\r\n0,5;2\r\n1;3\r\n",
    'tabs and quotes'       => qq{"x"\t"u"\n0\t"1.5"\n0.5\t2\n1\t3},
    'a title and gaps'      => "Run 7, cooled\n\nx, u,\n0, 1.5,\n,,\n0.5, 2,\n1, 3,\n",
    'a last time'           => "t,x,u\n1,0,0\n1,0.5,0\n1,1,0\n2,0,1.5\n2,0.5,2\n2,1,3\n",
);
near( final( restart( $tables{$_} ), @quick ), [ 1.5, 2, 3 ], 1e-14, "a table with $_" ) for sort keys %tables;
like( notes( restart( $tables{'a last time'} ) ), qr/t = 2 was taken/, 'a time that was not asked for gets a note' );
refused( 2, qr/:7: initial_file: .*no rows for the start, 1.4/, 'a missing time is refused', restart( $tables{'a last time'}, "start = 1.4\nend = 2" ) );
for my $case (
    [ "x,v\n0,1\n0.5,2\n1,3\n",          qr/r.csv:1: no column is called 'u'/ ],
    [ "x,y,u\n0,0,1\n",                  qr/r.csv:1: .*column 'y'/ ],
    [ "index,u\n1,1\n2,2\n3,3\n",        qr/r.csv:1: .*header with the columns 'x' and 'u'/ ],
    [ "x,u\n0,1\n0.25,2\n0.5,2\n1,3\n",  qr/r.csv:3: x = 0.25 is no node/ ],
    [ "x,u\n0,1\n0.5,2\n1,3\n1.5,3\n",   qr/r.csv:5: x = 1.5 is no node/ ],
    [ "x,u\n0,1\n1,3\n",                 qr/r.csv:3: there is no row for x = 0.5/ ],
    [ "x,u\n0,1\n0.5,2\n0.5,2\n1,3\n",   qr/r.csv:4: .*already/ ],
    [ "x,u\n0,1\n0.5,2\n1\n",            qr/r.csv:4: .*cut short/ ],
    [ "x,u\n0,1\n0,5,2\n1,3\n",          qr/r.csv:3: .*decimal comma/ ],
    [ "x,u\n0,1\n0.5,nan\n1,3\n",        qr/r.csv:3: .*finite/ ],
    )
{
    refused( 2, $case->[1], 'refused: the table ' . $case->[0] =~ tr/\n/ /r, restart( $case->[0] ) );
}
done_testing;
