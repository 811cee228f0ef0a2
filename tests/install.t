#!/usr/bin/perl
# The tarball builds without noweb or TeX, installs, and serves the README's example.
use v5.36;
use autodie;
use lib 'tests';
use Command qw(scratch put slurp run);
use Test::More;

delete local @ENV{qw(MAKEFLAGS MFLAGS MAKELEVEL)};

sub shell ($line) {
    my $result = run( 'sh', '-ec', $line );
    diag "$line\n$result->{err}" if $result->{status};
    return $result->{status} ? undef : $result->{out};
}

my ( $here, $root ) = ( scratch(q{}), scratch('root') );
mkdir scratch('bin');
chmod 0755, put( "bin/$_", "#!/bin/sh\nexit 1\n" ) for qw(notangle noroots noweave pdflatex);
my $make = "PATH=$here/bin:\$PATH make -s -j2 -C $here/expmid-* CFLAGS=-O0 PREFIX=/opt/e DESTDIR=$root";
ok( defined shell("make -s build/source.tar.gz; tar -xzf build/source.tar.gz -C $here; $make install"),
    'the tarball builds and installs without noweb or TeX' );

my $lib = "$root/opt/e/lib";
for my $library ( "-g $lib/libexpmid.a", "-D $lib/libexpmid.so" ) {
    my @names = shell("nm --defined-only $library") =~ /^\w+ \w (\S+)$/gm;
    my %declared = map { $_ => 1 } slurp('src/expmid.h') =~ /\b(expmid_\w+)\(/g;
    is_deeply( [ sort @names ], [ sort keys %declared ], 'a library exports what the header declares, and nothing else' );
}
unlike( shell("readelf -d $lib/libexpmid.so"), qr/muparser|inih/, 'the library needs neither parser' );
unlike( shell("nm -u $lib/libexpmid.a"), qr/\b(?:exit|abort|f?printf|f?puts|gsl_error)$/m, 'and never prints or exits' );

my ( $source, $output ) = slurp('README.md') =~ /^```c\n(.*?)^```.*?^(u\(.*?\n)/ms;
put( 'example.c', $source );
my $config = "PKG_CONFIG_PATH=$lib/pkgconfig pkg-config --define-variable=libdir=$lib --define-variable=includedir=$root/opt/e/include";
my $cc     = "cd $here; cc -Wall -Wextra -Werror example.c";
is( shell("$cc \$($config --cflags --libs expmid); LD_LIBRARY_PATH=$lib ./a.out"), $output, "the README's example prints what the README says" );
is( shell("rm $lib/*.so*; $cc \$($config --static --cflags --libs expmid); ./a.out"), $output, 'and so it does with the static library' );
like( shell("cd /; $root/opt/e/bin/expmid solve $root/opt/e/share/expmid/plate.ini"), qr/time error/, 'the installed command solves an installed problem' );
is( shell("$make uninstall; find $root ! -type d"), q{}, 'uninstall leaves no file' );
done_testing;
