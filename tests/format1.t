#!/usr/bin/perl
# tests/format1 holds the problem files of version 0.1.0, and what that version
# wrote for each with --steps 40 --no-bound -o: in two dimensions, the first line
# of nodes.  Neither may ever change.
use v5.36;
use lib 'tests';
use Command    qw(put slurp scratch solve);
use Cwd        qw(abs_path);
use List::Util qw(max);
use Test::More;

sub table ($file) {
    return map { [ split /,/ ] } split /\n/, slurp($file);
}

# The largest difference between a kept table and the start of that of a run.
sub distance ( $kept, $problem, @options ) {
    solve( $problem, '-o', scratch('u.csv'), '--no-bound', @options );
    my ( $header, @got )    = table( scratch('u.csv') );
    my ( $names,  @wanted ) = table($kept);
    return 'inf' if "@{$header}" ne "@{$names}";
    my @differences;
    for my $row ( keys @wanted ) {
        push @differences, map { abs $got[$row][$_] - $wanted[$row][$_] } keys @{$names};
    }
    return max @differences;
}

my @problems = glob 'tests/format1/*.ini';
is( scalar @problems, 8, 'there are eight problems of format 1' );
cmp_ok( distance( s/ini$/csv/r, $_, qw(--steps 40) ), '<', 1e-9, "$_ has its result" ) for @problems;

# With no diffusion, source or load, a state stays as it was read.
my $folder = abs_path('tests/format1');
for my $case ( [ 'fisher-kpp', "x = -20 .. 30\ncells = 500\nboundary = neumann" ], [ 'plate', "stiffness = $folder/plate-K.mtx" ] ) {
    my ( $name, $space ) = @{$case};
    my $file = put( 'p.ini', "[space]\n$space\n[equation]\ndiffusion = 0\ninitial_file = $folder/$name.csv\n[time]\nend = 1\n" );
    cmp_ok( distance( "$folder/$name.csv", $file, qw(--steps 1) ), '<', 1e-13, "the result of $name is read back" );
}
done_testing;
