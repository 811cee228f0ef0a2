#!/usr/bin/perl
# derive.pl FOLDER
# The tables of the report that are arithmetic on other tables.
use v5.36;
use FindBin;
use lib $FindBin::Bin;
use List::Util qw(max);
use Table      qw(read_table write_table printed_values);

my ($folder) = @ARGV;
my %rows     = map { $_ => [ read_table("tables/$_.csv") ] } qw(example1 example2 example3 example4 control counterexample);
my $printed  = printed_values();
my @compared = qw(E_T E_inf zeta_U E_1 E_B E_U E_1_inferred E_B_inferred E_U_inferred);

sub difference ( $example, $row, $name ) {
    return length $row->{$name} ? abs( $row->{$name} / $printed->{$example}{ $row->{N} }{ $name =~ s/_inferred//r } - 1 ) : q{};
}

sub largest ( $examples, @names ) {
    my @all;
    for my $example ( @{$examples} ) {
        for my $row ( @{ $rows{"example$example"} } ) {
            push @all, map { difference( $example, $row, $_ ) } @names;
        }
    }
    return max( grep {length} @all ) // q{};
}

sub against_print () {
    my ( @each, @worst );
    for my $example ( 1 .. 4 ) {
        push @worst, [ $example, map { largest( [$example], $_ ) } @compared ];
        for my $row ( @{ $rows{"example$example"} } ) {
            push @each, [ $example, $row->{N}, map { difference( $example, $row, $_ ) } @compared ];
        }
    }
    write_table( "$folder/differences.csv", [ qw(example N), @compared ], @each );
    write_table( "$folder/printed.csv",     [ 'example',     @compared ], @worst );
    return write_table(
        "$folder/headlines.csv",
        [qw(name value)],
        [ nodal      => largest( [ 1 .. 3 ], qw(E_T E_inf) ) ],
        [ zeta       => largest( [ 1, 3 ],   'zeta_U' ) ],
        [ integrated => largest( [ 1 .. 3 ], qw(E_1 E_B E_U) ) ],
        [ repair     => max map { $_->{repair}**-0.5 } map { @{ $rows{$_} } } qw(example1 example2 control counterexample) ],
        [ sharpness  => max map { $_->{upper_ratio} - 1 } map { @{ $rows{"example$_"} } } 1 .. 4 ]
    );
}

# Of each problem, the first row and the last.
sub inequalities () {
    my @names = qw(N maximum theorem1 theorem2_lower theorem2 corollary semilinear_lower semilinear semilinear_printed repair);
    my ( @audit, @effectivity );
    for my $name ( sort { ( $a =~ /^c/ ) <=> ( $b =~ /^c/ ) || $a cmp $b } keys %rows ) {
        my $label = { control => '$e^t\sin\pi x$', counterexample => '$t\sin\pi x$' }->{$name} // ucfirst $name =~ s/(\d)/ $1/r;
        for my $row ( @{ $rows{$name} }[ 0, -1 ] ) {
            push @audit, [ $label, @{$row}{@names} ];
            push @effectivity,
                [ $label, @{$row}{qw(N ei_L ei_U lower_ratio upper_ratio)}, map { length ? $_**-0.5 : q{} } @{$row}{qw(maximum theorem1 repair)} ];
            $label = q{};
        }
    }
    write_table( "$folder/audit.csv", [ 'problem', @names ], @audit );
    return write_table( "$folder/effectivity.csv", [qw(problem N ei_L ei_U lower upper maximum theorem1 repair)], @effectivity );
}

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

# What was aimed at, and whether the measurement meets it.
sub targets () {
    my %speed = map { $_->{problem} => $_ } grep { $_->{target} == 1e-6 } read_table("$folder/speed.csv");
    my %cost  = map { $_->{measure} => $_->{ratio} } read_table('data/bench-costs.csv');
    my @boxes = qw(example3-2d allen-cahn example3-3d);
    my $lead  = sub ( $pair, @problems ) { [ map { $speed{$_}{$pair} } @problems ] };
    my @goals = (
        [ 'No bound against CVODE as it comes: stiff 2D and 3D', 'ge', 20, $lead->( 'plain+steps', @boxes[ 0, 2 ] ) ],
        [ 'No bound against CVODE tuned: the three boxes',       'ge', 3,  $lead->( 'tuned+steps', @boxes ) ],
        [ 'With bound against CVODE as it comes: stiff 2D and 3D', 'ge', 10,  $lead->( 'plain+tol',   @boxes[ 0, 2 ] ) ],
        [ 'With bound against CVODE tuned: the three boxes',       'ge', 1,   $lead->( 'tuned+tol',   @boxes ) ],
        [ 'No bound against CVODE as it comes: the plate',         'ge', 1.5, $lead->( 'plain+steps', 'plate' ) ],
        [ 'Two threads against one; no bound: the three boxes',    'ge', 1.6, [ @cost{ map {"threads-$_-bare"} @boxes } ] ],
        [ 'Two threads against one; with bound',                   'ge', 1.6, [ @cost{ map {"threads-$_-bounded"} @boxes } ] ],
        [ 'Ten times the unknowns: from $160^2$; $512^2$; $64^3$', 'le', 14, [ @cost{qw(size-example3-2d-160 size-example3-2d-512 size-example3-3d-64)} ] ],
        [ 'Estimators over bare steps: semilinear; linear',        'le', 3,  [ @cost{qw(estimators-semilinear estimators-linear)} ] ],
    );
    my @lines;
    for my $goal (@goals) {
        my ( $name, $sense, $aim, $values ) = @{$goal};
        my @missed = map { $sense eq 'ge' ? $_ < $aim : $_ > $aim } @{$values};
        my @cells  = map { sprintf $missed[$_] ? '\textbf{%.2f}' : '%.2f', $values->[$_] } keys @missed;
        push @lines, [ $name, "\$\\$sense$aim\$", ( @cells, q{}, q{} )[ 0 .. 2 ], ( grep {$_} @missed ) ? '\textbf{missed}' : 'met' ];
    }
    return write_table( "$folder/targets.csv", [qw(name aim first second third verdict)], @lines );
}

against_print();
inequalities();
speed();
targets();
