#!/usr/bin/perl
# format.pl FILE.nw...
# Runs clang-format on the code of the report, in place.  Each C file is tangled
# with comments that mark its chunks, formatted whole, and cut up again.
use v5.36;
use autodie;
use IPC::Open2;

my ( %pieces_of, @pieces, %parts_of );

# Splits a file into lines of prose and pieces of code.
sub parse ($file) {
    open my $in, '<', $file;
    my @lines = <$in>;
    close $in;
    my $piece;
    $parts_of{$file} = [];
    for my $line (@lines) {
        undef $piece if $line =~ /^@(?:\s|$)/ || $line =~ /^<<.*>>=$/;
        push @{ $piece ? $piece->{lines} : $parts_of{$file} }, $line;
        next if $line !~ /^<<(.*)>>=$/;
        $piece = { id => scalar @pieces, name => $1, lines => [] };
        push @pieces,                             $piece;
        push @{ $pieces_of{ $piece->{name} } }, $piece;
        push @{ $parts_of{$file} },               $piece;
    }
    return;
}

sub marked ($name) {
    my $pieces = $pieces_of{$name} or die "format: <<$name>> is not defined\n";
    return map {
        (   "//< $_->{id}\n",
            ( map { /^\s*<<(.*)>>$/ ? marked($1) : $_ } @{ $_->{lines} } ),
            "//>\n"
        )
    } @{$pieces};
}

sub formatted ( $root, @lines ) {
    my $pid = open2( my $from, my $to, $ENV{CLANG_FORMAT} // 'clang-format', "--assume-filename=$root" );
    print {$to} @lines;
    close $to;
    my @result = <$from>;
    waitpid $pid, 0;
    die "format: clang-format failed on $root\n" if $?;
    return @result;
}

# Gives each piece its lines back, less the indentation of the place of use.
sub take_apart (@lines) {
    my @open;
    for my $line (@lines) {
        if ( my ( $indent, $id ) = $line =~ m{^(\s*)//< (\d+)$} ) {
            my $piece = $pieces[$id];
            if ( @open && $piece == $pieces_of{ $piece->{name} }[0] ) {
                push @{ $open[-1]{lines} },
                    "$indent<<$piece->{name}>>\n" =~ s/^$open[-1]{indent}//r;
            }
            @{$piece}{qw(indent lines)} = ( $indent, [] );
            push @open, $piece;
        }
        elsif ( $line =~ m{^\s*//>$} ) { pop @open }
        else { push @{ $open[-1]{lines} }, $line =~ s/^$open[-1]{indent}//r }
    }
    return;
}

parse($_) for @ARGV;
take_apart( formatted( $_, marked($_) ) ) for grep {m{^[a-z/-]+[.][ch]$}} sort keys %pieces_of;
for my $file (@ARGV) {
    open my $out, '>', $file;
    print {$out} map { ref ? @{ $_->{lines} } : $_ } @{ $parts_of{$file} };
    close $out;
}
