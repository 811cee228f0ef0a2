#!/usr/bin/perl
# The committed tables are current, and the source of the report is in order.
use v5.36;
use lib qw(tests src/tools);
use Command      qw(slurp);
use Scalar::Util qw(looks_like_number);
use Test::More;

# Another machine may differ in round-off, and so in the last digit of a short number.
sub agree ( $old, $new ) {
    return $old eq $new if !looks_like_number($old) || !looks_like_number($new);
    return abs( $old - $new ) <= ( length $old < 9 && $old =~ /[.]/ ? 0.02 : 1e-5 ) * abs($new) + 1e-13;
}

my @tables = glob 'tables/*.csv';
ok( @tables >= 4, 'tables are committed' );
for my $table (@tables) {
    my @old = split /[,\n]/, slurp($table);
    my @new = split /[,\n]/, slurp( $table =~ s{^tables}{( $ENV{BUILD} // 'build' ) . '/data'}er );
    my @stale = grep { !agree( $old[$_], $new[$_] // q{} ) } keys @old;
    ok( @old == @new && !@stale, "$table is current" ) or diag "committed @old[@stale], computed @new[@stale]";
}

for my $file ( 'paper.nw', glob 'src/*/*.nw' ) {
    my @code = map { split /\n/ } slurp($file) =~ /^<<[^\n]*>>=\n(.*?)(?=^@|^<<[^\n]*>>=$)/gms;
    is_deeply( [ grep { length > 80 && !/<</ } @code ], [], "no code of $file runs into the margin" );
}
done_testing;
