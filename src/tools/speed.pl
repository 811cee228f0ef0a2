#!/usr/bin/perl
# speed.pl FOLDER
# The benchmark's times as the report sets them out.
use v5.36;
use FindBin;
use lib $FindBin::Bin;
use Table qw(read_table write_table);

my ($folder) = @ARGV;

# One row for each problem and target, with the seconds of every contender, and
# the ratio peer/ours for every pair.
sub speed () {
    my @peers = qw(plain plain-optimised tuned tuned-optimised tuned-ours);
    my @ours  = qw(steps tol certified);
    my %label = ( 'example3-2d' => 'Example 3 in 2D', 'allen-cahn' => 'Allen--Cahn', 'example3-3d' => 'Example 3 in 3D', plate => 'Plate', example3 => 'Example 3' );
    my ( %seconds, @keys, @pairs, @lines );
    for my $row ( read_table('data/bench.csv') ) {
        my $key = "$row->{target} $row->{problem}";
        push @keys, $key if !$seconds{$key};
        $seconds{$key}{ $row->{contender} } = $row->{seconds};
    }
    for my $peer (@peers) {
        push @pairs, map { [ $peer, $_ ] } @ours, $peer eq 'tuned' ? 'tuned-ours' : ();
    }
    for my $key (@keys) {
        my ( $time, @cells ) = ( $seconds{$key}, split q{ }, $key );
        push @lines, [ @cells, $label{ $cells[1] }, @{$time}{ @peers, @ours },
            $time->{tuned} && $time->{certified} / $time->{'tuned-optimised'},
            map { $time->{ $_->[0] } && $time->{ $_->[1] } && $time->{ $_->[0] } / $time->{ $_->[1] } } @pairs ];
    }
    return write_table( "$folder/speed.csv", [ qw(target problem label), @peers, @ours, 'price', map { join q{+}, @{$_} } @pairs ], @lines );
}

speed();
