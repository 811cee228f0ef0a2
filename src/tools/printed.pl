#!/usr/bin/perl
# printed.pl FOLDER
# Each error and estimator that the article prints, beside ours from the
# examples' tables in FOLDER.
use v5.36;
use FindBin;
use lib $FindBin::Bin;
use Table qw(read_table write_table);

my ($folder) = @ARGV;

# The article's Table 11 misprints its last two N.
my %meant = ( 80 => 40, 160 => 80 );
my ( %printed, @lines );
for my $row ( read_table('data/published-values.csv') ) {
    my $steps = $row->{table} == 11 && $meant{ $row->{N} } || $row->{N};
    $printed{"$row->{example} $steps $row->{quantity}"} = $row->{printed};
}

for my $example ( 1 .. 4 ) {
    for my $row ( read_table("$folder/example$example.csv") ) {
        push @lines, map { [ $example, $row->{N}, $_, $printed{"$example $row->{N} $_"}, @{$row}{ $_, "${_}_inferred" } ] } qw(E_T E_inf E_1 E_U E_B zeta_U);
    }
}
write_table( "$folder/printed.csv", [qw(example N quantity printed stated inferred)], @lines );
