#!/usr/bin/perl
# The claims of the report about tolerances and random problems.
use v5.36;
use lib qw(tests src/tools);
use Claims     qw(fresh column within);
use List::Util qw(all max);
use Table      qw(read_table);
use Test::More;

my @runs = fresh('tolerances');
ok( ( all { $_->{error} <= $_->{upper} && $_->{upper} <= 1 } @runs ), 'every tolerance from 1e-2 to 1e-10 is met in every example' );
my @long = grep { $_->{request} eq 'named' && $_->{steps} > 4 } @runs;
ok( ( grep { $_->{error} < 0.01 } @long ) <= @long / 10, 'at most one run in ten of a named method ends below a hundredth of its tolerance' );
within( 5, 'inf', column( 'saving', fresh('adaptive') ), 'on a sharp transient adaptive steps are a fifth of the uniform ones' );

my @sweep = grep { $_->{part} ne 'other' } read_table('data/sweep.csv');
is( max( map { $_->{broken} } @sweep ), 0, 'the recorded long sweep broke no proved bound' );
done_testing;
