#!/usr/bin/perl
# The claims of the report about Examples 1-4, on freshly computed tables.
use v5.36;
use lib qw(tests src/tools);
use Command    qw(near);
use List::Util qw(all any max);
use Table      qw(read_table printed_values);
use Test::More;

sub fresh ($name) { return read_table( ( $ENV{BUILD} // 'build' ) . "/data/$name.csv" ) }
my %rows    = map { $_ => [ fresh("example$_") ] } 1 .. 4;
my $printed = printed_values();

sub column ( $name, @rows ) { return [ map { $_->{$name} } @rows ] }

sub within ( $low, $high, $values, $claim ) {
    return ok( @{$values} && ( all { $_ >= $low && $_ <= $high } @{$values} ), $claim ) || diag "@{$values}";
}

sub as_printed ( $example, $name, $column, $relative, @rows ) {
    return near( column( $column, @rows ), [ map { $printed->{$example}{ $_->{N} }{$name} } @rows ],
        $relative, "Example $example: $column agrees with the printed $name to $relative" );
}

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
        for qw(repair semilinear_lower), $example <= 2 ? qw(maximum theorem1 theorem2_lower) : 'semilinear';
    within( 1,    1.01, column( 'upper_ratio', @rows ), "Example $example: the upper bound is within 1 % of the error" );
    within( 0.99, 1,    column( 'lower_ratio', @rows ), "Example $example: the lower bound is within 1 % of the error" );
    next if $example == 4;

    as_printed( $example, $_,       $_,             1e-4, @rows ) for qw(E_T E_inf), $example == 2 ? () : 'zeta_U';
    as_printed( $example, 'E_1',    'E_1_inferred', 2e-4, @rows );
    as_printed( $example, 'E_B',    'E_B_inferred', 1e-4, @rows );
    as_printed( $example, 'E_U',    'E_U_inferred', 6e-4, $example == 2 ? @rows[ 3 .. 5 ] : @rows );
    as_printed( $example, 'zeta_U', 'zeta_U',       0.017, @rows ) if $example == 2;
}
ok( abs( $rows{4}[0]{E_T} / $printed->{4}{10}{E_T} - 1 ) > 0.3, 'Example 4 does not reproduce' );
within( 0, 1e-5, column( 'difference', fresh('backends') ), 'Lanczos and the eigenbasis agree to 1e-5 in every example' );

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

for my $row ( fresh('orders') ) {
    my $stages = int( ( $row->{classical} + 1 ) / 2 );
    my $stiff  = $row->{classical} < $stages + 1 ? $row->{classical} : $stages + 1;
    within( $row->{classical} - 0.2, $row->{classical} + 0.6, [ $row->{order_scalar} ], "$row->{method} has its classical order $row->{classical}" );
    within( $stiff - 0.4, $stiff + 0.4, [ $row->{order_stiff} ], "$row->{method} has order near $stiff on Example 3" );
}

my @runs;
for my $row ( fresh('tolerances') ) {
    push @runs, map { { steps => $row->{"steps_$_"}, error => $row->{"error_$_"}, upper => $row->{"upper_$_"} } } 1 .. 4;
}
ok( ( all { $_->{error} <= $_->{upper} && $_->{upper} <= 1 } @runs ), 'every tolerance from 1e-2 to 1e-10 is met in every example' );
my @long = grep { $_->{steps} > 4 } @runs;
ok( ( grep { $_->{error} < 0.01 } @long ) <= @long / 10, 'at most one run in ten ends below a hundredth of its tolerance' );
within( 5, 'inf', column( 'saving', fresh('adaptive') ), 'on a sharp transient adaptive steps are a fifth of the uniform ones' );

ok( ( all { $_->{error} <= $_->{reported} + 1e-11 } fresh('lanczos') ), 'a Krylov process reports no less than its error' );

my @sweep = fresh('short-sweep');
ok( $sweep[0]{problems} - $sweep[0]{refused} >= 200, 'at least 200 random problems are solved' );
is( $_->{broken}, 0, "no bound is broken at $_->{nodes} nodes of random problems: $_->{group}" ) for @sweep;
within( 1, 1.01, [ $sweep[-1]{median} ], 'with the midpoint method the upper bound is typically within 1 %' );
is( max( map { $_->{broken} } read_table('data/sweep.csv') ), 0, 'the recorded long sweep broke no bound' );
done_testing;
