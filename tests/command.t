#!/usr/bin/perl
# What the command prints and writes.
use v5.36;
use lib qw(tests src/tools);
use Command    qw(scratch put slurp run expmid solve final matrix box_problem near refused);
use List::Util qw(all any max);
use Table      qw(read_table);
use Test::More;

my $example = 'data/problems/example3.ini';

like( expmid('--version')->{out}, qr/^expmid \d+[.]\d+[.]\d+$/, '--version gives the version' );
my $manual = slurp('src/cli/expmid.1') =~ s/\\-/-/gr;
is_deeply( [ grep { index( $manual, $_ ) < 0 } expmid('--help')->{out} =~ /(--[a-z-]+)/g ], [], 'the manual page has every option of --help' );
for my $words ( q{}, 'sole', 'solve', "solve $example $example", "converge $example", "converge $example --steps 20,10",
    "converge $example --steps 10 --json", "converge $example --steps 10 --reference 5",
    map {"solve $example $_"} '--steps', '--steps 0', '--steps 1.5', '--steps 1e12', '--tol -1', '--tol 0,1', '--tol nan', '--steps 2 --tol 1',
    '--method gauss9', '--nodes 0.5,0.5', '--nodes 2', '--backend fast', '--threads 0', '--format csv', '--fast', '--plot u.doc',
    '--control estimators', '-o /no/such/folder/u.csv', '-o tests', "-o $example" )
{
    my $result = expmid( split q{ }, $words );
    ok( $result->{status} == 2 && $result->{err} && !$result->{out}, "bad usage: expmid $words" );
}
refused( 2, qr/spectral back end needs/, 'a back end that does not suit is refused', 'data/problems/plate.ini', qw(--backend spectral) );

for my $n ( 1 .. 4 ) {
    my @table = ( read_table("tables/example$n.csv") )[ 0, 1 ];
    my $csv   = expmid( 'converge', "data/problems/example$n.ini", '--steps', '10,20', '--format', 'csv', $n == 4 ? qw(--reference 10000) : () );
    my @rows  = read_table( put( 'c.csv', $csv->{out} ) );
    my @names = qw(N E_T E_inf E_1 E_U E_B zeta_U ei_L ei_U);
    near( [ map { @{$_}{@names} } @rows ], [ map { @{$_}{@names} } @table ], 1e-6, "converge gives the report's Example $n" );
    near( $rows[1]{order_E_1}, $table[1]{E_1_order}, 1e-6, 'and its order' );
}
my ($row) = read_table( put( 'c.csv', expmid(qw(converge data/problems/example4.ini --steps 10 --format csv))->{out} ) );
ok( $row->{lower_final} <= $row->{E_T} && $row->{E_T} <= $row->{upper_final}, 'the default reference agrees with the bounds' );
like( expmid( 'converge', $example, '--steps', '10,20' )->{out}, qr/^ +20 +1.1327e-03 +1.9513 /m, 'converge prints a table' );

my $json = solve( $example, qw(--steps 10) );
is_deeply( [ @{$json}{qw(method backend unknowns steps slope_bound)} ], [qw(midpoint spectral 99 10 given)], 'the JSON names the run' );
near( [ @{$json}{qw(error_final lower_final upper_final upper_max E_U E_B zeta_U)} ],
    [ (4.3804772e-03) x 4, 6.3102741e-03, 1.1431940e-03, 5.6596626e-03 ], 2e-4, 'and has its numbers' );
$json = solve( 'data/problems/example4.ini', qw(--method gauss2 --no-bound) );
ok( ( all { exists $json->{$_} && !defined $json->{$_} } qw(error_final E_U E_B zeta_U lower_final upper_final upper_max slope_bound) ),
    'what does not apply is null' );
is( solve('data/problems/example1.ini')->{slope_bound}, 'not needed', 'a linear problem needs no slope bound' );
$json = solve( 'data/problems/fisher-kpp.ini', qw(--steps 20) );
is( $json->{slope_bound}, 'sampled', 'a slope that is not given is sampled' );
ok( ( any {/singular.*shifted/} @{ $json->{notes} } ) && $json->{E_B} > 0, 'a singular A is shifted, and that is said' );
is( solve( $example, qw(--nodes 0.5 --steps 5) )->{E_U}, solve( $example, qw(--steps 5) )->{E_U}, 'the node 0.5 is the midpoint method' );
ok( solve( $_, qw(--tol 1e-4) )->{upper_max} <= 1e-4, "$_ is solved to a tolerance" ) for glob 'data/problems/*.ini';

my $summary = expmid( 'solve', $example, qw(--steps 10) );
my ( $lower, $upper ) = $summary->{out} =~ /between (\S+) and (\S+)/;
$json = solve( $example, qw(--steps 10) );
ok( $lower <= $json->{lower_final} && $upper >= $json->{upper_final}, 'the summary rounds its bounds outward' );
like( $summary->{out}, qr/rests on.*slope.*given/s, 'and says what they rest on' );
is( $summary->{err}, q{}, 'there is no progress without a terminal' );

$json = solve( 'data/problems/transient.ini', qw(--tol 1e-5 --method midpoint --history), scratch('h.csv') );
my @history = read_table( scratch('h.csv') );
ok( $json->{passes} > 1 && @history == $json->{steps} + 1 && $history[-1]{t} == 1, 'the history holds the nodes of the last pass' );
ok( ( all { $_->{lower} <= $_->{error} && $_->{error} <= $_->{upper} } @history ), 'and its bounds enclose the error at each' );
cmp_ok( max( map { $_->{upper} } @history ), '==', $json->{upper_max}, 'upper_max is the largest of them' );

# Each solution is one that the grid represents exactly.
for my $case (
    [ 'moving boundary values', "x = 0 .. 1\ny = -1 .. 2\ncells = 5 x 7", 'x*x + y*t', "source = y - 2\nboundary_value = x*x + y*t", 48 ],
    [ 'varying diffusion', "x = 0 .. 1\ny = 0 .. 1\nz = 0 .. 1\ncells = 3 x 4 x 5", 'x + 2*z + t', "diffusion = 1 + x + z\nsource = -2\nboundary_value = x + 2*z + t", 120 ],
    [ 'no flux',            "x = 0 .. 4\ncells = 4\nboundary = neumann", '1 + exp(-2*t)*cos(pi*x/2)', q{}, 5 ],
    [ 'a periodic boundary', "x = 0 .. 6\ny = 0 .. 4\ncells = 6 x 4\nboundary = periodic", 'exp(-3*t)*sin(pi*x/3 + 1)*cos(pi*y/2)', q{}, 35 ],
    )
{
    my ( $name, $space, $u, $equation, $nodes ) = @{$case};
    my $file = box_problem( $space, "initial = $u\nexact = $u\n$equation" );
    ok( solve( $file, qw(--steps 2 --method gauss2 -o), scratch('u.csv') )->{error_final} < 1e-12, "a box with $name is solved exactly" );
    my @nodes = read_table( scratch('u.csv') );
    my %value = ( x => 0, y => 0, z => 0 );
    my %exact = (
        48  => sub { $value{x}**2 + $value{y} },
        120 => sub { $value{x} + 2 * $value{z} + 1 },
        5   => sub { 1 + exp(-2) * cos( $value{x} * atan2 1, 0 ) },
        35  => sub { exp(-3) * sin( $value{x} * atan2( 0, -1 ) / 3 + 1 ) * cos( $value{y} * atan2 1, 0 ) } );
    ok( @nodes == $nodes && ( all { %value = %{$_}; abs( $_->{u} - $exact{$nodes}->() ) < 1e-12 } @nodes ), 'and every node is written, the boundary too' );
    my $drawn = expmid( 'solve', $file, '--plot', scratch('u.png') );
    ok( !$drawn->{status} && !$drawn->{err} && slurp( scratch('u.png') ) =~ /^\x89PNG/, 'and it is drawn' );
}

put( 'K.mtx', matrix( [ 3, 3 ], '2 1 0' ) );
put( 'M.mtx', matrix( [ 2, 2 ], '2 1 1' ) );
put( 'b.txt', "3\n3\n" );
my $file = box_problem( "stiffness = K.mtx\nmass = M.mtx", "source = 1 - u\nslope_bound = -1\ninitial = 0\nload = b.txt\nload_factor = 1 + 2*t\nexact = t - 0.5 - 0.5*exp(-2*t)" );
near( final( $file, qw(--tol 1e-10) ), [ ( 1.5 - 0.5 * exp -2 ) x 2 ], 1e-10, "M u' + K u = M source + load_factor load" );
like( slurp( scratch('u.csv') ), qr/\Aindex,u\n1,1[.]\d{15,}\n2,/, 'a matrix problem is written by index, in full precision' );
$json = solve( $file, qw(--tol 1e-10) );
near( $json->{error_final}, sqrt 6, 1e-9, 'the norm is that of the mass matrix' );
is( $json->{slope_bound}, 'sampled', 'with a full mass matrix even a given slope bound needs samples' );

my $name = qq{it's "a" `echo hit` 100% \$x_1 #{\\}.ini};
$file = put( $name, slurp($example) );
is( solve($file)->{problem}, $file, 'a strange file name stays text in JSON' );
expmid( 'solve', $file, '--plot', scratch("$name.svg") );
like( slurp( scratch("$name.svg") ), qr/it's "a" `echo hit` 100% \$x_1 #\{\\\}/, 'and in gnuplot' );
my $latex = expmid( 'converge', $file, '--steps', '2,4', qw(--format latex --plot), scratch('o.pdf') )->{out};
unlike( ( split /\n/, $latex )[0], qr/[%\$#`_]/, 'and in LaTeX' );
like( $latex,                    qr/\\begin\{tabular\}\{rrrrrrr\}.*\\end\{tabular\}/s, 'converge writes LaTeX tables' );
like( slurp( scratch('o.pdf') ), qr/^%PDF/,                                            'and draws its orders' );

like( expmid( 'solve', $example, qw(-o -) )->{out}, qr/\Ax,u\n0,0\n(?:\S+\n){100}\z/, '-o - leaves the standard output to the state' );
symlink put( 'target.csv', 'old' ), scratch('link.csv');
solve( $example, '-o', scratch('link.csv') );
ok( -l scratch('link.csv') && slurp( scratch('target.csv') ) =~ /^x,u/, 'an output is written through a link' );
refused( 1, qr/cannot write/, 'if one output cannot be written, none is replaced', $example, qw(--history /dev/full) );
run( qw(timeout 0.5), ( $ENV{BUILD} // 'build' ) . '/expmid', 'solve', $example, qw(--steps 1e8 --history), scratch('cut.csv') );
is_deeply( [ grep {-e} scratch('cut.csv'), glob scratch('.expmid-*') ], [], 'a run that is interrupted leaves nothing' );
done_testing;
