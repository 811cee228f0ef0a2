package Timing;

# Timing whole commands, and reading the states that they write.
use v5.36;
use autodie;
use Exporter 'import';
use List::Util  qw(min);
use POSIX       qw(_exit);
use Time::HiRes qw(time alarm);

our @EXPORT_OK = qw(timed best_time read_state);

# The seconds that a command takes; undef if it fails or exceeds the limit.
sub timed ( $limit, @command ) {
    my $start = time;
    my $pid   = fork;
    if ( !$pid ) {
        open STDOUT, '>', '/dev/null';
        open STDERR, '>', '/dev/null';
        alarm $limit;
        exec @command or _exit(1);
    }
    waitpid $pid, 0;
    return $? ? undef : time - $start;
}

# The least of up to nine runs, or as many as begin within ten seconds.
sub best_time (@command) {
    my ( $start, @times ) = (time);
    while ( @times < 9 && time < $start + 10 ) {
        push @times, timed( 0, @command ) // die "failed: @command\n";
    }
    return min @times;
}

sub read_state ($file) {
    open my $in, '<', $file;
    my ( undef, @rows ) = <$in>;
    close $in;
    return [ map { 0 + substr $_, 1 + rindex $_, q{,} } @rows ];
}

1;
