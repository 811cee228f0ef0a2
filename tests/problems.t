#!/usr/bin/perl
# The problems in data/problems, by the commands at their heads.
use v5.36;
use lib qw(tests src/tools);
use Command    qw(scratch put slurp expmid solve near);
use List::Util qw(all first sum);
use Table      qw(read_table);
use Test::More;

my ( %json, %rows );
for my $file ( glob 'data/problems/*.ini' ) {
    my ($name) = $file =~ m{([^/]+)[.]ini$};
    my ($options) = slurp($file) =~ s/\\\n;//gr =~ /^; +expmid solve \Q$name\E[.]ini (.*?)(?: --plot \S+)?$/m;
    ok( $options, "$name begins with a command" ) or next;
    $json{$name} = solve( $file, split( q{ }, $options ), '-o', scratch('u.csv') );
    $rows{$name} = [ grep { ( $_->{t} // $json{$name}{end} ) == $json{$name}{end} } read_table( scratch('u.csv') ) ];
    ok( !$json{$name}{warning} && ( $options =~ /--no-bound/ || $json{$name}{proved} ), 'which succeeds, with a proof if it asks for a bound' );
}

near( [ $rows{brusselator}[1]{u}, @{ $rows{brusselator}[250] }{qw(u v)} ], [ 0.9949197002, 0.4426841527, 3.5266692396 ], 1e-5,
    'the Brusselator has the published values' );

# By the transformation of Hopf and Cole, u = -2 nu phi'/phi, where phi obeys the heat equation.
sub burgers ($x) {
    my ( $pi, $nu, $top, $bottom ) = ( atan2( 0, -1 ), 0.02, 0, 0 );
    for my $y ( map { $_ / 200 } -600 .. 600 ) {
        my $weight = exp( -cos( $pi * ( $x - $y ) ) / ( 2 * $pi * $nu ) - $y**2 / ( 4 * $nu ) );
        $top    -= sin( $pi * ( $x - $y ) ) * $weight;
        $bottom += $weight;
    }
    return $top / $bottom;
}
near( $json{burgers}{grid_error_estimate}, sqrt( sum( map { ( $_->{u} - burgers( $_->{x} ) )**2 } @{ $rows{burgers} } ) * 2 / 400 ), 0.05,
    'Burgers differs from the solution of Hopf and Cole by the estimated error of the grid' );

my ( $least, $most ) = @{ $json{wall}{ranges}{u} };
ok( $least > 293 && $most < 1100 && $most == $rows{wall}[0]{u}, 'the wall lies between the room and the fire' );
( $least, $most ) = @{ $json{'cahn-hilliard'}{ranges}{u} };
ok( $least < -0.9 && $most > 0.9, 'the mixture separates' );
my @chaos = map { $_->{u} } @{ $rows{'kuramoto-sivashinsky'} };
ok( abs( sum @chaos[ 1 .. $#chaos ] ) < 1e-8, 'Kuramoto-Sivashinsky keeps its mean' );

for my $case ( [ 'brusselator', '100,200' ], [ 'burgers', '100,200' ] ) {
    my $result = expmid( 'converge', "data/problems/$case->[0].ini", '--steps', $case->[1], qw(--format csv --no-bound) );
    near( ( read_table( put( 'c.csv', $result->{out} ) ) )[1]{order_E_T}, 2, 0.05, "converge finds order 2 on $case->[0]" );
}
done_testing;
