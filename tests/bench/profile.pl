#!/usr/bin/perl
# profile.pl BUILD
# Where the time goes, by perf's samples.  Run it after costs.pl, which writes the
# linear problem.
use v5.36;
use autodie;
use List::Util qw(first pairkeys pairs sum);

my ($build) = @ARGV;
my $samples = "$build/bench/perf.data";
my @parts   = (
    fft      => qr/libfftw/,
    copying  => qr/transform/,
    flow     => qr/flow_range/,
    vectors  => qr/(?:combine|interpolate|dot)_range|multiply|divide|quotients|move/,
    formulas => qr/operate_on|evaluate_blocks|field_|grid_node|libm[.]/,
    kernel   => qr/kernel/,
    waiting  => qr/libgomp/,
    other    => qr/./,
);
my @runs = (
    [ '2D; with bound',      qw(tests/bench/example3-2d.ini --threads 1 --tol 1e-6) ],
    [ 'Allen--Cahn; with bound', qw(tests/bench/allen-cahn.ini --threads 1 --tol 1e-6) ],
    [ '3D; with bound',      qw(tests/bench/example3-3d.ini --threads 1 --tol 1e-6) ],
    [ '3D; two threads',     qw(tests/bench/example3-3d.ini --threads 2 --tol 1e-6) ],
    [ 'Linear; estimators', "$build/bench/example3-2d-source.ini", qw(--threads 1 --steps 80 --no-bound) ],
);

sub output_of (@command) {
    open my $from, q{-|}, @command;
    my @lines = <$from>;
    close $from;
    return @lines;
}

say join q{,}, 'run', pairkeys @parts;
for my $run (@runs) {
    my ( $name, @arguments ) = @{$run};
    my %count = map { $_ => 0 } pairkeys @parts;
    output_of( qw(perf record --quiet -o), $samples, "$build/expmid", 'solve', @arguments );
    for my $line ( output_of( qw(perf report --stdio --quiet -n --sort), 'dso,symbol', '-i', $samples ) ) {
        my ( $hits, $where ) = $line =~ /%\s+(\d+)\s+(.*)/ or next;
        $count{ ( first { $where =~ $_->[1] } pairs @parts )->[0] } += $hits;
    }
    say join q{,}, $name, map { sprintf '%.3f', $count{$_} / sum values %count } pairkeys @parts;
}
