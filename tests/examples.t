#!/usr/bin/perl
# The claims of the report about Examples 1-4, on freshly computed tables.
use v5.36;
use lib qw(tests src/tools);
use Claims     qw(fresh column within);
use Command    qw(near);
use List::Util qw(all any);
use Table      qw(read_table agrees);
use Test::More;

my %rows = map { $_ => [ fresh("example$_") ] } 1 .. 4;

my @reference = read_table('tests/reference-values.csv');
for my $example ( 1 .. 4 ) {
    my @rows      = @{ $rows{$example} };
    my @wanted    = grep { $_->{example} == $example } @reference;
    my $tolerance = $example == 4 ? 5e-3 : 2e-4;
    near( column( $_, @rows ), column( $_, @wanted ), $tolerance, "Example $example: $_ agrees with the reference values" )
        for qw(N E_T E_inf E_1 E_U E_B zeta_U);
    my @later = @rows[ 1 .. $#rows ];
    within( 1.9, 2.05, column( "${_}_order", @later ), "Example $example: $_ has order 2" ) for qw(E_T E_inf);
    within( 1.9, 2.05, [ $rows[-1]{E_B_order} ], "Example $example: the order of E_B tends to 2" );
    my @order = $example == 4 ? ( 1.85, 2.05 ) : ( 1.7, 1.8 );
    within( @order, [ $rows[-1]{"${_}_order"} ], "Example $example: the order of $_ is between @order" )
        for qw(E_1 E_U zeta_U R_check);
    within( 0.9, 1.1, [ $rows[-1]{R_hat_order} ], "Example $example: the true residual of U-hat has order 1" );

    # The indices, from the reference values and the article's constants.
    my ( $lower, $error, $upper ) = $example <= 2 ? ( 2 / 5, 5 / 3, 1 ) : ( 1 / 12, 1 / 3, 2 );
    near( column( 'ei_L', @rows ), [ map { $lower * $_->{E_U} / ( $error * $_->{E_1} ) } @wanted ],
        $tolerance, "Example $example: ei_L follows from the reference values" );
    near( column( 'ei_U', @rows ),
        [ map { ( $upper * $_->{E_U} + 6 * $_->{E_B} + 6 * $_->{zeta_U} ) / ( $_->{E_T} + $error * $_->{E_1} ) } @wanted ],
        $tolerance, "Example $example: ei_U follows from the reference values" );
    ok( ( all { $_->{ei_L} < 1 && $_->{ei_U} > 1 } @rows ), "Example $example: the estimators enclose the error" );

    within( 0, 1, column( $_, @rows ), "Example $example: the inequality '$_' holds" )
        for qw(repair semilinear_lower), $example <= 2 ? qw(maximum theorem1 theorem2_lower nodal) : 'semilinear';
}

my @bounds = fresh('bounds');
is( scalar @bounds, 22, 'every row of the tables has its bounds' );
within( 1,    1.01, column( 'upper_ratio', @bounds ), 'the upper bounds are within 1 % of the error' );
within( 0.99, 1,    column( 'lower_ratio', @bounds ), 'the lower bounds are within 1 % of the error' );
within( 1,    1,    column( 'proved',      @bounds ), 'and all are proved' );

my @printed = fresh('printed');
is( scalar @printed, 132, 'the article prints 132 errors and estimators' );
is_deeply(
    [ map {"$_->{example} $_->{N} $_->{quantity}"} grep { !agrees( $_, 'inferred' ) } @printed ],
    [ map {"4 $_ E_1"} 10, 20, 40, 80 ],
    'the inferred conventions give all but E_1 of Example 4, to 2e-4'
);
ok( ( all { agrees( $_, 'stated' ) } grep { $_->{example} <= 3 && $_->{quantity} =~ /E_T|E_inf/ } @printed ),
    'the stated definitions give the nodal errors of Examples 1-3' );
ok( !( any { agrees( $_, 'stated' ) } grep { $_->{example} == 4 } @printed ), 'and nothing of Example 4' );

my @backends = fresh('backends');
within( 0, 1e-5, column( $_, @backends ), "the library's $_ back end agrees with the plain program to 1e-5 in every row" )
    for qw(spectral lanczos rational dense);

my @controls = map { ( fresh($_) )[-1] } qw(control quartic);
within( 1.95, 2.05, column( "${_}_order", @controls ), "with no boundary layer the order of $_ tends to 2" ) for qw(E_1 E_U zeta_U);

my @counter = fresh('counterexample');
within( 2, 19 / 6, column( 'theorem2', @counter ), 'u = t sin(pi x) breaks Theorem 2 at every N' );
near( [ $counter[2]{theorem2}, $counter[5]{theorem2}, $rows{1}[0]{theorem2} ], [ 3.137, 2.979, 1.070 ], 5e-4,
    'the ratios in Theorem 2 agree with a separate computation' );
ok( ( any { $_->{ei_U} < 1 } @counter ), 'there the upper estimator falls below the error' );
ok( ( all { $_->{semilinear} > 1 } @counter ), 'there the semilinear upper bound fails too' );
within( 1 / 1.04**2, 1, column( 'repair', @counter ), 'there the repaired bound holds, and is within 4 %' );
within( 1.95, 2.05, [ $counter[-1]{R_check_order} ], 'there the repaired residual has order 2' );
within( 0, 1, column( 'nodal', @counter, fresh('corollary') ), 'there the bound at the nodes holds' );
near( column( 'corollary', fresh('corollary') ), [ 0.52, 1.66, 3.74, 20.8 ], 0.01, 'over short times the corollary fails, as in a separate computation' );

my $parabola = ( fresh('parabola') )[2];
within( 1.7, 1.8, [ $parabola->{R_check_order} ],   'for u = t x (1 - x) the repaired residual has order 7/4 in V*' );
within( 1.2, 1.3, [ $parabola->{R_check_H_order} ], 'and 5/4 in H' );

for my $row ( fresh('orders') ) {
    my $stages = int( ( $row->{classical} + 1 ) / 2 );
    my $stiff  = $row->{classical} < $stages + 1 ? $row->{classical} : $stages + 1;
    within( $row->{classical} - 0.2, $row->{classical} + 0.6, [ $row->{order_scalar} ], "$row->{method} has its classical order $row->{classical}" );
    within( $stiff - 0.4, $stiff + 0.4, [ $row->{order_stiff} ], "$row->{method} has order near $stiff on Example 3" );
}

ok( ( all { $_->{error} <= $_->{reported} + 1e-11 } fresh('lanczos') ), 'a Krylov process reports no less than its error' );
done_testing;
