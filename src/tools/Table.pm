package Table;

# The CSV tables of the report: a header, and cells without commas or quotes.
use v5.36;
use autodie;
use Exporter 'import';

our @EXPORT_OK = qw(read_table write_table difference agrees);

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

# Of a row of printed.csv: the relative difference of a column from the printed
# value, and whether it counts as agreement.
sub difference ( $row, $column ) { return abs( $row->{$column} / $row->{printed} - 1 ) }
sub agrees     ( $row, $column ) { return difference( $row, $column ) <= 2e-4 }

1;
