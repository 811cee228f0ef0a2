#!/usr/bin/perl
# derive.pl FOLDER
# The tables of the report that are arithmetic on other tables.
use v5.36;
use FindBin;
use lib $FindBin::Bin;
use List::Util qw(max min);
use Table      qw(read_table write_table difference agrees);

my ($folder) = @ARGV;
my %rows     = map { $_ => [ read_table("tables/$_.csv") ] } qw(example1 example2 example3 example4 control counterexample bounds printed);
my @printed  = @{ $rows{printed} };

# The rows of printed.csv whose example and quantity, side by side, match.
sub those ($pattern) {
    return grep { "$_->{example} $_->{quantity}" =~ /^(?:$pattern)$/ } @printed;
}

sub headlines () {
    my @agreed = grep { agrees( $_, 'inferred' ) } @printed;
    my @short  = map  { difference( $_, 'inferred' ) } those('4 E_1');
    my @nodal  = map  { ( $_->{E_U} + $_->{E_B} + $_->{zeta_U} ) / sqrt(2) / $_->{E_inf} } map { @{ $rows{"example$_"} } } 1, 2;
    return write_table(
        "$folder/headlines.csv",
        [qw(name value)],
        [ printed       => scalar @printed ],
        [ stated        => scalar grep { agrees( $_, 'stated' ) } @printed ],
        [ inferred      => scalar @agreed ],
        [ agreement     => max map { difference( $_, 'inferred' ) } @agreed ],
        [ integrated    => max map { difference( $_, 'stated' ) } those('[123] .*') ],
        [ 'as-run'      => max map { difference( $_, 'inferred' ) } those('4 (?!E_1).*') ],
        [ 'least-short' => min @short ],
        [ 'most-short'  => max @short ],
        [ 'least-nodal' => min @nodal ],
        [ 'most-nodal'  => max @nodal ],
        [ repair        => max map { $_->{repair}**-0.5 } map { @{ $rows{$_} } } qw(example1 example2 control counterexample) ],
        [ sharpness     => max map { $_->{upper_ratio} - 1 } @{ $rows{bounds} } ]
    );
}

# Three cells of LaTeX: the printed value, and ours under its power of ten.
sub three_cells ($row) {
    my ( $digits, $power ) = split /e/, $row->{printed};
    my @ours = map { sprintf agrees( $row, $_ ) ? '%.4f' : '\differs{%.4f}', $row->{$_} / 10**$power } qw(stated inferred);
    return join ' & ', sprintf( '\sci{%s}{%d}', $digits, $power ), @ours;
}

sub beside () {
    my @names = qw(E_T E_inf E_1 E_U E_B zeta_U);
    my ( %cells, @lines );
    $cells{"@{$_}{qw(example N quantity)}"} = three_cells($_) for @printed;
    for my $row ( those('. E_T') ) {
        my ( $example, $steps ) = @{$row}{qw(example N)};
        push @lines, [ $example, $steps == 10 ? $example : q{}, $steps, map { $cells{"$example $steps $_"} } @names ];
    }
    return write_table( "$folder/beside.csv", [ qw(example head N), @names ], @lines );
}

# Of each problem, the first row and the last.
sub inequalities () {
    my @names = qw(N maximum theorem1 theorem2_lower theorem2 corollary semilinear_lower semilinear semilinear_printed nodal repair);
    my %bound = map { ( "example$_->{example} $_->{N}" => $_ ) } @{ $rows{bounds} };
    my ( @audit, @effectivity );
    for my $name (qw(example1 example2 example3 example4 control counterexample)) {
        my $label = { control => '$e^t\sin\pi x$', counterexample => '$t\sin\pi x$' }->{$name} // ucfirst $name =~ s/(\d)/ $1/r;
        for my $row ( @{ $rows{$name} }[ 0, -1 ] ) {
            my $bound = $bound{"$name $row->{N}"};
            my @slack = map { length ? $_**-0.5 : q{} } @{$row}{qw(maximum theorem1 repair)};
            push @audit, [ $label, @{$row}{@names} ];
            push @effectivity, [ $label, @{$row}{qw(N ei_L ei_U)}, @{$bound}{qw(lower_ratio upper_ratio)}, @slack, $row->{nodal} && 1 / $row->{nodal} ] if $bound;
            $label = q{};
        }
    }
    write_table( "$folder/audit.csv", [ 'problem', @names ], @audit );
    return write_table( "$folder/effectivity.csv", [qw(problem N ei_L ei_U lower upper maximum theorem1 repair nodal)], @effectivity );
}

headlines();
beside();
inequalities();
