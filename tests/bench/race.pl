#!/usr/bin/perl
# race.pl BUILD [PROBLEM...]
# For each problem and target error, finds the fastest setting at which each
# contender's measured error is within the target, and times it on one thread.
use v5.36;
use FindBin;
use lib $FindBin::Bin;
use List::Util qw(min max sum);
use Timing     qw(timed best_time read_state);

my ( $build, @wanted ) = @ARGV;
my $scratch = "$build/bench/state.csv";
local $ENV{OMP_NUM_THREADS} = 1;
STDOUT->autoflush;

# The weight of a node in the norm.  A periodic grid writes its ends twice.
my @problems = (
    { name => 'example3-2d', weight => 1 / 512**2, plain => [qw(klu cg)] },
    { name => 'allen-cahn', weight => ( 8 * atan2( 1, 1 ) / 512 )**2, plain => [qw(cg klu)], period => 512 },
    { name => 'example3-3d', weight => 1 / 64**3,  plain => [qw(cg klu)] },
    { name => 'plate',       weight => 1 / 184**2, plain => [qw(klu cg)], matrix => 1 },
    { name => 'example3',    weight => 1 / 100,    plain => [qw(band klu cg)], folder => 'data/problems' },
);
my ( $problem, $truth, %tried );

sub expmid (@setting) { return [ "$build/expmid", 'solve', $problem->{file}, @setting ] }

sub cvode (@setting) {
    return [ "$build/cvode", $problem->{file}, $problem->{matrix} ? 'lanczos' : 'spectral', @setting ];
}

sub distance ( $u, $v ) {
    my $period = $problem->{period};
    my @nodes  = $period ? grep { $_ % ( $period + 1 ) < $period } 0 .. $period * ( $period + 1 ) - 1 : keys @{$u};
    return sqrt $problem->{weight} * sum map { ( $u->[$_] - $v->[$_] )**2 } @nodes;
}

# One run.  Its error is infinite if it fails, or is cut off as too slow.
sub try_once ( $command, $limit ) {
    return $tried{"@{$command}"} //= do {
        my $seconds = timed( $limit, @{$command}, '-o', $scratch );
        {   command => $command,
            seconds => $seconds // 'inf',
            error   => $seconds ? distance( read_state($scratch), $truth ) : 'inf',
            slow    => !$seconds && ( $? & 127 )
        };
    };
}

# Two fine runs must agree.  CVODE, in reaching 1e-8, confirms them.
sub find_truth () {
    my @states;
    for my $steps ( 32, 48 ) {
        timed( 0, @{ expmid( qw(--method radau5 --no-bound --steps), $steps, '-o', $scratch ) } )
            or die "no reference for $problem->{name}\n";
        push @states, read_state($scratch);
    }
    die "the reference for $problem->{name} is in doubt\n" if distance(@states) > 2e-10;
    return $states[1];
}

sub fastest (@runs) { return ( sort { $a->{seconds} <=> $b->{seconds} } grep {defined} @runs )[0] }
sub limit_by ($run) { return $run ? 0.05 + 1.2 * $run->{seconds} : 0 }

# Climbs a ladder of ever stricter settings, from `rung` up to the first that
# meets the target, or down to the last.  Errors do not fall evenly, so while
# runs are short it looks two rungs further down.
sub climb ( $target, $command_at, $rung, $rival ) {
    my $run = try_once( $command_at->($rung), limit_by($rival) );
    for ( 1 .. 40 ) {
        last if $run->{error} <= $target || $run->{slow};
        $rung += max( 1, min( 3, int log( $run->{error} / $target ) ) );
        $run = try_once( $command_at->($rung), limit_by($rival) );
    }
    return if $run->{error} > $target;
    my $best = { %{$run}, rung => $rung };
    for ( my $misses = 0; $rung > 0 && $misses < ( $best->{seconds} < 4 ? 3 : 1 ); ) {
        $run = try_once( $command_at->( --$rung ), limit_by($best) );
        if ( $run->{error} > $target ) { $misses++ }
        else                           { $best = { %{$run}, rung => $rung } }
    }
    return $best;
}

sub tolerance ($rung) { return sprintf '%.3g', 0.1 / 2**$rung }
sub rung_of   ($tol)  { return int( log( 0.1 / $tol ) / log 2 ) }

sub best_cvode ( $target, $rung, $loops, @solvers ) {
    my $best;
    for my $solver (@solvers) {
        my $command_at = sub ($r) { cvode( $solver, tolerance($r), $loops ) };
        $best = fastest( $best, climb( $target, $command_at, $best ? $best->{rung} : $rung, $best ) );
    }
    return $best;
}

sub changed ( $run, %change ) {
    return try_once( [ map { $change{$_} // $_ } @{ $run->{command} } ], 0 );
}

my @steps = ( 1 .. 8, map { int 8.5 * 1.15**$_ } 1 .. 50 );

sub best_steps ($target) {
    my $best;
    for my $method (qw(gauss5 radau5 gauss4 radau4 radau3)) {
        my $command = sub ( $r, $tol ) {
            expmid( '--no-bound', '--method', $method, '--steps', $steps[$r], '--iteration-tol', $tol );
        };
        my $run = climb( $target, sub ($r) { $command->( $r, $target ) }, 1, $best && { seconds => 1.5 * $best->{seconds} } );
        next if !$run;
        my @looser = map { try_once( $command->( $run->{rung}, $target * $_ ), limit_by($run) ) } 3, 10, 30;
        $best = fastest( $best, $run, grep { $_->{error} <= $target } @looser );
    }
    return $best;
}

sub best_tol ($target) {
    my $best;
    for my $method (qw(gauss5 gauss4)) {
        my $command_at = sub ($r) { expmid( '--method', $method, '--tol', tolerance($r) ) };
        $best = fastest( $best, climb( $target, $command_at, rung_of( 8 * $target ), $best ) );
    }
    return $best;
}

sub report ( $target, $contender, $run ) {
    die "$contender does not reach $target on $problem->{name}\n" if !$run;
    my @command = @{ $run->{command} };
    my $seconds = $run->{seconds} > 12 ? $run->{seconds} : best_time(@command);
    printf "%s,%.0e,%s,%.4g,%.3e,%s\n", $problem->{name}, $target, $contender, $seconds, $run->{error},
        "@command[3 .. $#command]";
    return $run;
}

sub race ($target) {
    my $rung = rung_of($target);
    if ( !$problem->{matrix} && !$problem->{folder} ) {
        my $tuned = report( $target, 'tuned', best_cvode( $target, $rung, qw(debian fftw fftw-measure) ) );
        report( $target, 'tuned-ours',      changed( $tuned, fftw   => 'ours', 'fftw-measure' => 'ours' ) );
        report( $target, 'tuned-optimised', changed( $tuned, debian => 'optimised' ) );
        $rung = $tuned->{rung};
    }
    my $plain = report( $target, 'plain', best_cvode( $target, $rung, 'debian', @{ $problem->{plain} } ) );
    report( $target, 'plain-optimised', best_cvode( $target, $plain->{rung}, 'optimised', sort @{ $problem->{plain} } ) );
    report( $target, 'steps',           best_steps($target) );
    report( $target, 'tol',             best_tol($target) ) if !$problem->{matrix};
    report( $target, 'certified',       try_once( expmid( '--tol', $target ), 0 ) );
    return;
}

say 'problem,target,contender,seconds,error,setting';
for my $each (@problems) {
    next if @wanted && !grep { $_ eq $each->{name} } @wanted;
    $problem         = $each;
    $problem->{file} = ( $problem->{folder} // 'tests/bench' ) . "/$problem->{name}.ini";
    $truth           = find_truth();
    race($_) for 1e-4, 1e-6, 1e-8;
}
