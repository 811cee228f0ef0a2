#!/usr/bin/perl
# typeset.pl FILE.nw...
# Defines, for LaTeX, every computed number that the report asks for:
#   \val[FORMAT]{TABLE/KEY.../COLUMN}   the keys match the first cells of a row;
#                                       the key max or min ranges over all rows
#   \rows{TABLE/KEY...}{COLUMN:FORMAT ...}   the body of a table, less the keys
# Formats: s text, with ; for a comma; i integer; fN, eN and pN, fixed, scientific and per cent with N
# decimals; uN and dN, scientific and rounded up or down; g short; order.
use v5.36;
use autodie;
use FindBin;
use lib $FindBin::Bin;
use List::Util qw(all first max min);
use POSIX      qw(ceil floor);
use Table      qw(read_table);

sub rows_of ( $table, @keys ) {
    state %read;
    my $file = first {-e} map {"$_/$table.csv"} qw(tables data build/data) or die "typeset: no table $table\n";
    my @rows = grep { my $row = $_; all { $row->{cells}[$_] eq $keys[$_] } keys @keys } @{ $read{$file} //= [ read_table($file) ] };
    return @rows ? @rows : die "typeset: $table has no row @keys\n";
}

sub scientific ( $x, $decimals ) {
    my ( $mantissa, $exponent ) = split /e/, sprintf '%.*e', $decimals, $x;
    return $mantissa eq '1' ? sprintf '\ensuremath{10^{%d}}', $exponent : sprintf '\sci{%s}{%d}', $mantissa, $exponent;
}

sub directed ( $x, $decimals, $round ) {
    my $unit = 10**( floor( log($x) / log 10 ) - $decimals );
    return scientific( $unit * $round->( $x / $unit ), $decimals );
}

my %formats = (
    s => sub ( $x, $ ) { $x =~ s/\b1e(\d+)/\$10^{$1}\$/gr =~ tr/;/,/r },
    i => sub ( $x, $ ) { sprintf( '%.0f', $x ) =~ s/(?<=\d\d)(?=\d{3}$)/\\,/r },
    f => sub ( $x, $n ) { sprintf '%.*f', $n, $x },
    p => sub ( $x, $n ) { sprintf '%.*f\,\%%', $n, 100 * $x },
    e => \&scientific,
    u => sub ( $x, $n ) { directed( $x, $n, \&ceil ) },
    d => sub ( $x, $n ) { directed( $x, $n, \&floor ) },
    g => sub ( $x, $ ) { $x < 1e-3 || $x >= 1e4 ? scientific( $x, 0 ) : $x < 0.1 ? sprintf '%.3f', $x : sprintf( '%#.3g', $x ) =~ s/(.*)e.*/int $x/er =~ s/[.]$//r },
);

sub formatted ( $x, $format ) {
    my ( $kind, $decimals ) = $format =~ /^([a-z])(\d?)$/;
    return ( $formats{ $kind // q{} } // die "typeset: no format $format\n" )->( $x, $decimals );
}

sub value ( $format, $path ) {
    my ( $table, @keys ) = split m{/}, $path;
    my $column = pop @keys;
    my $pick   = { max => \&max, min => \&min }->{ $keys[-1] };
    pop @keys if $pick;
    my @values = grep {length} map { $_->{$column} } rows_of( $table, @keys );
    die "typeset: $path is not one value\n" if !@values || ( @values > 1 && !$pick );
    return formatted( $pick ? $pick->(@values) : $values[0], $format );
}

sub cell ( $row, $specification ) {
    my ( $column, $format ) = split /:/, $specification;
    die "typeset: no column $column\n" if !exists $row->{$column};
    ( $column, $format ) = ( "${column}_order", 'f4' ) if $format eq 'order';
    return length $row->{$column} ? formatted( $row->{$column}, $format ) : q{};
}

sub body ( $path, $columns ) {
    my @lines;
    for my $row ( rows_of( split m{/}, $path ) ) {
        push @lines, join( ' & ', map { cell( $row, $_ ) } split q{ }, $columns ) . "\\\\\n";
    }
    return join q{}, @lines;
}

my $text = do { local $/ = undef; join q{}, <<>> };
while ( $text =~ /\\val\[(\w+)\]\{([^}]+)\}/g ) {
    my ( $format, $path ) = ( $1, $2 );
    say "\\result{$format:$path}{", value( $format, $path ), '}';
}
while ( $text =~ /\\rows\{([^}]+)\}\{([^}]+)\}/g ) {
    my ( $path, $columns ) = ( $1, $2 );
    say "\\result{$path:$columns}{", body( $path, $columns ), '}';
}
