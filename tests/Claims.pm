package Claims;

# For tests of what the report says about its freshly computed tables.
use v5.36;
use Exporter 'import';
use List::Util qw(all);
use Table      qw(read_table);
use Test::More;

our @EXPORT_OK = qw(fresh column within);

sub fresh ($name) { return read_table( ( $ENV{BUILD} // 'build' ) . "/data/$name.csv" ) }

sub column ( $name, @rows ) { return [ map { $_->{$name} } @rows ] }

sub within ( $low, $high, $values, $claim ) {
    return ok( @{$values} && ( all { length && $_ >= $low && $_ <= $high } @{$values} ), $claim ) || diag "@{$values}";
}

1;
