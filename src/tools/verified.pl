#!/usr/bin/perl
# verified.pl FOLDER
# The last lines of `make check`: what the freshly computed tables in FOLDER show.
use v5.36;
use FindBin;
use lib $FindBin::Bin;
use List::Util qw(max min);
use Table      qw(read_table agrees);

my ($folder) = @ARGV;
my @orders   = qw(E_T E_inf E_1 E_U E_B zeta_U);
my @bounds   = read_table("$folder/bounds.csv");
my @printed  = read_table("$folder/printed.csv");
my $line     = '%-10s' . '%7s' x @orders . "  %11s  %12s  %11s\n";

sub range ( $name, @rows ) {
    my @values = map { $_->{$name} } @rows;
    return sprintf '%.2f - %.2f', min(@values), max(@values);
}

printf "\n%12s%-42s%s\n", q{}, 'orders, at the last halving of the step', 'effectivity indices, over all steps';
printf $line, q{}, @orders, 'ei_L', 'ei_U', 'bound/error';
for my $example ( 1 .. 4 ) {
    my @rows   = read_table("$folder/example$example.csv");
    my $excess = max map { $_->{upper_ratio} } grep { $_->{example} == $example } @bounds;
    printf $line, "Example $example", ( map { sprintf '%.2f', $rows[-1]{"${_}_order"} } @orders ), range( 'ei_L', @rows ), range( 'ei_U', @rows ), sprintf '%.4f', $excess;
}
printf "Of the article's %d printed values, %d agree as stated and %d by inferred conventions.\n", scalar @printed,
    map { scalar @{$_} } [ grep { agrees( $_, 'stated' ) } @printed ], [ grep { agrees( $_, 'inferred' ) } @printed ];
