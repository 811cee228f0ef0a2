#!/usr/bin/perl
# plate.pl CELLS PREFIX [lumped]
# Linear finite elements on the square (-1, 1)^2 less its upper right quarter,
# with u = 0 on the edge and CELLS cells to the unit.  The conductivity is
# 1 + x^2 + y^2.  Writes PREFIX-K.mtx, PREFIX-M.mtx, and in PREFIX-b.mtx the load
# of a heater at (-0.5, 0.5).
use v5.36;
use autodie;

my ( $cells, $prefix, $lumped ) = @ARGV;
die "usage: plate.pl CELLS PREFIX [lumped]\n" if !$prefix;
my ( $n, %number, %K, %M, @b ) = (0);
my $area = 0.5 / $cells**2;

for my $j ( 1 - $cells .. $cells - 1 ) {
    for my $i ( 1 - $cells .. ( $j < 0 ? $cells - 1 : -1 ) ) {
        $number{"$i $j"} = ++$n;
    }
}

# Adds a triangle, whose first corner has the right angle.
sub add_triangle (@corners) {
    my @stiffness = ( [ 2, -1, -1 ], [ -1, 1, 0 ], [ -1, 0, 1 ] );
    my ( $x, $y ) = ( 0, 0 );
    for my $corner (@corners) {
        $x += $corner->[0] / ( 3 * $cells );
        $y += $corner->[1] / ( 3 * $cells );
    }
    my @node = map { $number{"@{$_}"} } @corners;
    for my $p ( grep { $node[$_] } 0 .. 2 ) {
        $b[ $node[$p] - 1 ] += $area / 3 * exp( -20 * ( ( $x + 0.5 )**2 + ( $y - 0.5 )**2 ) );
        for my $q ( grep { $node[$_] && $node[$_] <= $node[$p] } 0 .. 2 ) {
            my $key = $node[$p] * ( $n + 1 ) + $node[$q];
            $K{$key} += ( 1 + $x**2 + $y**2 ) * $stiffness[$p][$q] / 2;
            $M{$key} += $lumped ? ( $p == $q ) * $area / 3 : ( 1 + ( $p == $q ) ) * $area / 12;
        }
    }
    return;
}

sub write_file ( $name, $kind, @lines ) {
    open my $out, '>', "$prefix-$name.mtx";
    say {$out} $_ for "%%MatrixMarket matrix $kind", "% plate.pl, $cells cells to the unit", @lines;
    close $out;
    return;
}

sub write_matrix ( $name, $entries ) {
    my @lines = map { sprintf '%d %d %.15g', $_ / ( $n + 1 ), $_ % ( $n + 1 ), $entries->{$_} }
        sort { $a <=> $b } grep { $entries->{$_} } keys %{$entries};
    return write_file( $name, 'coordinate real symmetric', "$n $n " . @lines, @lines );
}

for my $j ( -$cells .. $cells - 1 ) {
    for my $i ( -$cells .. ( $j < 0 ? $cells - 1 : -1 ) ) {
        add_triangle( [ $i + 1, $j ],     [ $i, $j ], [ $i + 1, $j + 1 ] );
        add_triangle( [ $i,     $j + 1 ], [ $i, $j ], [ $i + 1, $j + 1 ] );
    }
}
write_matrix( K => \%K );
write_matrix( M => \%M );
write_file( b => 'array real general', "$n 1", map { sprintf '%.15g', $_ } @b );
