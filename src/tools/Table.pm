package Table;

# The CSV tables of the report: a header, and cells without commas or quotes.
use v5.36;
use autodie;
use Exporter 'import';

our @EXPORT_OK = qw(read_table write_table printed_values);

# Returns the rows, as hashes.  Each has its cells in order under `cells`, and
# beside a column X the order of convergence from the row before, X_order.
sub read_table ($file) {
    open my $in, '<', $file;
    my ( $names, @lines ) = map { [ split /,/, s/\s+$//r, -1 ] } <$in>;
    close $in;
    my @rows;
    for my $cells (@lines) {
        my %row = ( cells => $cells );
        @row{ @{$names} } = @{$cells};
        for my $name ( @rows && $names->[0] eq 'N' ? @{$names} : () ) {
            next if !$row{$name} || $row{$name} < 0 || !$rows[-1]{$name};
            $row{"${name}_order"} = log( $rows[-1]{$name} / $row{$name} ) / log 2;
        }
        push @rows, \%row;
    }
    return @rows;
}

sub write_table ( $file, @rows ) {
    open my $out, '>', $file;
    say {$out} join q{,}, map { $_ // q{} } @{$_} for @rows;
    close $out;
    return;
}

# The article's numbers, as {example}{N}{quantity}.  Its Table 11 misprints the
# last two N.
sub printed_values () {
    my %meant = ( 80 => 40, 160 => 80 );
    my %printed;
    for my $row ( read_table('data/published-values.csv') ) {
        my $steps = $row->{table} == 11 && $meant{ $row->{N} } || $row->{N};
        $printed{ $row->{example} }{$steps}{ $row->{quantity} } = $row->{printed};
    }
    return \%printed;
}

1;
