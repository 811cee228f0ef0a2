#!/usr/bin/perl
# States at chosen times, files for ParaView, and pictures.
use v5.36;
use lib qw(tests src/tools);
use Command      qw(command scratch put slurp run expmid solve box_problem near refused);
use List::Util   qw(all any max uniq);
use MIME::Base64 qw(decode_base64);
use Table        qw(read_table);
use Test::More;

sub states ( $file, @options ) {
    solve( $file, '-o', scratch('u.csv'), @options );
    return read_table( scratch('u.csv') );
}

sub times_of (@rows) { return join q{ }, uniq map { $_->{t} } @rows }

# Two species that turn into each other: u + iv = exp(it), at every node.
my $text = "[space]\nx = 0 .. 1\ny = 0 .. 1\ncells = 2 x 3\nboundary = neumann\n[equation u]\nsource = -heat\ninitial = 1\n"
    . "[equation heat]\nsource = u\ninitial = 0\n[time]\nstart = 0\nend = 3\n";
my $circle = put( 'circle.ini', $text );

sub error_of (@rows) {
    return max map { sqrt( ( $_->{u} - cos $_->{t} )**2 + ( $_->{heat} - sin $_->{t} )**2 ) } @rows;
}

my @rows = states( $circle, qw(--tol 1e-9 --times 0:0.1:0.7 --history), scratch('h.csv') );
like( slurp( scratch('u.csv') ), qr/\At,x,y,u,heat\n/, 'the columns are the time, the place and the species' );
is( times_of(@rows), '0 0.1 0.2 0.3 0.4 0.5 0.6 0.7', 'a range gives the times as they would be typed' );
ok( @rows == 8 * 12 && error_of(@rows) <= 1e-9, 'the tolerance holds at each' );
my %nodes = map { 0 + $_->{t} => 1 } read_table( scratch('h.csv') );
ok( ( all { $nodes{ $_->{t} } } @rows ), 'because each is a node' );
is( times_of( states( $circle, '--times', '1e-3, 1:1:2,2:0.4:3' ) ), '0.001 1 2 2.4 2.8', 'lists and ranges mix' );
is( times_of( states( put( 'p.ini', $text =~ s/start = 0/start = -0.3/r ), qw(--tol 1e-3 --times -0.3:0.1:0.1) ) ),
    '-0.3 -0.2 -0.1 0 0.1', 'times may be negative' );
is( times_of( states( put( 'p.ini', $text =~ s/end = 3/end = 0.1*3\nbreaks = 0.1+0.2-0.1/r ), qw(--tol 1e-6 --times 0.1:0.1:0.3) ) ),
    '0.1 0.2 0.3', 'and within round-off of a break or of the end' );

my @options = ( qw(--steps 20 --method gauss3 --times), '0.1,1.5,2.9' );
ok( error_of( states( $circle, @options ) ) < 1e-5, 'with given steps the states come from the dense output' );
my $json = solve( $circle, @options, '-o', scratch('u.csv') );
ok( $json->{steps} == 20 && ( any {/2 of the times lay between/} @{ $json->{notes} } ), 'which adds no step, and is said to have no bound' );

$json = solve( 'data/problems/transient.ini', qw(--tol 1e-5 --method midpoint --times 0:0.5:1 -o), scratch('u.csv') );
ok( $json->{passes} > 1 && read_table( scratch('u.csv') ) == 3 * 101, 'a run that begins again writes each time once' );
refused( 2, $_->[1], "--times $_->[0] is refused", $circle, '--times', $_->[0] )
    for [ '0:1', qr/range such as/ ], [ '1,', qr/range such as/ ], [ '0:1:2:3', qr/range such as/ ], [ 'nan', qr/range such as/ ],
    [ '2,1', qr/increase/ ], [ '0:0:1', qr/positive step/ ], [ '0:1e-9:1', qr/limit/ ], [ '0:1:4', qr/between the start, 0, and the end, 3/ ];

states( $circle, qw(--tol 1e-9 --times 0:1:3) );
rename scratch('u.csv'), scratch('first.csv') or die "cannot rename\n";
ok( error_of( states( put( 'p.ini', $text =~ s/initial = ./initial_file = first.csv/gr =~ s/start = 0/start = 2/r ), qw(--tol 1e-9 --times 3) ) ) < 3e-9,
    'a run goes on from a time that was written' );

sub array_of ( $image, $name ) {
    my ($code) = $image =~ /Name="$name" format="binary">([^<]*)</;
    my ( $bytes, @values ) = unpack 'Q d*', decode_base64($code);
    return $bytes == 8 * @values ? \@values : [];
}

my $box = put( 'box.ini', "[space]\nx = -1 .. 1\ny = 1 .. 2\nz = 0 .. 6\ncells = 4 x 2 x 3\n[equation a]\ninitial = x + y*z\nboundary_value = t + x\n"
        . "[equation b]\ninitial = z\n[time]\nend = 0.1\n" );
@rows = states($box);
solve( $box, '-o', scratch('u.vti') );
my $image = slurp( scratch('u.vti') );
like( $image, qr/WholeExtent="0 4 0 2 0 3" Origin="-1 1 0" Spacing="0.5 0.5 2"/, 'an image has the grid' );
for my $name (qw(a b)) {
    near( array_of( $image, $name ), [ map { $_->{$name} } @rows ], 1e-16, "and the values of $name" );
}
solve( $box, qw(--times 0:0.05:0.1 -o), scratch('a&b.vti') );
is_deeply( [ slurp( scratch('a&b.pvd') ) =~ /timestep="(.*?)" file="(.*?)"/g ], [ map { ( $_ / 20, "a&#38;b_000$_.vti" ) } 0 .. 2 ],
    'a collection lists an image for each time' );
is( slurp( scratch('a&b_0002.vti') ), $image, 'and the last is the final state' );
is( expmid( qw(solve data/problems/plate.ini -o), scratch('m.vti') )->{status}, 2, 'matrices have no image' );

sub picture ( $name, @arguments ) {
    my $result = expmid( 'solve', @arguments, '--plot', scratch($name) );
    return $result->{status} || $result->{err} ? diag $result->{err} : slurp( scratch($name) );
}

my $line = put( 'line.ini', $text =~ s/y = .*\ncells = .*/cells = 30/r =~ s/initial = 1/initial = cos(3*x)/r );
my @curves = grep { tr/L// >= 30 } picture( 'u.svg', $line ) =~ /d='([^']*)'/g;
is( scalar @curves, 10, 'in one dimension each species has five curves, through all the nodes' );
my $svg = picture( 'u.svg', $line, qw(--times 0:0.1:3) );
ok( ( () = $svg =~ /<image /g ) == 2 && $svg =~ />heat</ && $svg =~ />t</, 'or with many times a map of x against t' );
is( join( q{,}, picture( 'u.svg', $circle, qw(--times 1:1:3) ) =~ /(\w+ at t = \d)/g ),
    join( q{,}, ( map {"u at t = $_"} 1 .. 3 ), map {"heat at t = $_"} 1 .. 3 ), 'in two there is a map for each species and time' );
my $film = picture( 'u.gif', $circle, qw(--times 0:1:3) );
is( scalar( () = $film =~ /\x21\xf9\x04.{4}\0\x2c/gs ), 4, 'a film has a frame for each time' );
like( picture( 'u.png', box_problem( "x = 0 .. 1\ncells = 4", 'initial = 0' ), qw(--times 0:0.1:1) ), qr/^\x89PNG/, 'a constant can be drawn' );
is_deeply( [ glob scratch('.expmid-*') ], [], 'no scratch file is left' );

sub kilobytes ($times) {
    run( qw(/usr/bin/time -f %M -o), scratch('memory'), command(), 'solve', box_problem( "x = 0 .. 1\ncells = 2048", 'initial = x' ),
        qw(--steps 2 --no-bound --times), $times, '-o', scratch('m.vti') )->{status} == 0 or die "failed\n";
    return 0 + slurp( scratch('memory') );
}
SKIP: {
    skip 'the sanitizers hold on to freed memory', 1 if $ENV{ASAN_OPTIONS};
    cmp_ok( kilobytes('0:0.002:1'), '<', kilobytes('0,1') + 2000, 'memory does not grow with the times' );
}
done_testing;
