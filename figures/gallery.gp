# Six of the problems in data/problems: a page of the manual's chapter, and as a
# PNG, a picture for the README.
png = out[strlen(out) - 2:] eq 'png'
if (png) {
  set terminal pngcairo size 900,580 font 'sans,10' linewidth 1.8 noenhanced
  set output out
  set multiplot layout 2, 3 columnsfirst margins 0.05, 0.98, 0.06, 0.94 spacing 0.06, 0.13
  unset colorbox
} else {
  eval figure(20.4)
  set multiplot layout 3, 2 margins 0.08, 0.91, 0.05, 0.965 spacing 0.18, 0.085
}
math(text) = png ? text : '$' . text . '$'
data(name) = 'build/gallery/' . name . '.csv'
positive = "set palette defined (0 '#0b1f4b', 1 '#1f6f9e', 2 '#4fb8a0', 3 '#fbf3a8')"
signed = "set palette defined (0 '#2166ac', 1 '#f7f7f7', 2 '#b2182b')"
set autoscale fix
set autoscale cbfix
set title offset 0, -0.6
set tics out
set cbtics in
set border 15
if (!png) { set xlabel '$x$' offset 0, 0.5; set ylabel '$y$' offset 0.3, 0 }
unset key

eval positive
set title 'Gray-Scott: ' . math('v') . ' at the end'
set xtics 0.5; set ytics 0.5; set cbtics 0.1
plot data('gray-scott') using 'x':'y':'v' with image

eval signed
set title 'Cahn-Hilliard: ' . math('u') . ' at the end'
set xtics 32; set ytics 32; set cbtics 0.5; set cbrange [-1:1]
plot data('cahn-hilliard') using 'x':'y':'u' with image

if (!png) { set ylabel '$t$' }
eval positive
set title 'Brusselator: ' . math('u') . ' over time'
set xtics 0.5; set ytics 5; set cbtics 1; set cbrange [*:*]
plot data('brusselator') using 'x':'t':'u' with image

eval signed
set title 'Kuramoto-Sivashinsky: ' . math('u') . ' over time'
set xtics 50; set ytics 50; set cbtics 3; set cbrange [-3:3]
plot data('kuramoto-sivashinsky') using 'x':'t':'u' with image

shades = '#b7cde8 #86abd6 #5686c0 #2f63a5 #0e3566'
set border 3
set key top right
if (png) { set key samplen 1 spacing 1 } else { set ylabel '$u$' }
set title 'Burgers'
set xtics 1; set ytics 1; set yrange [-1.05:1.05]
plot for [i = 0:4] data('burgers') using 'x':(column('t') == i / 4.0 ? column('u') : NaN) \
  with lines linecolor rgb word(shades, i + 1) title math(sprintf('t=%g', i / 4.0))

set title 'A wall beside a fire, in kelvin'
set xtics 0.05; set ytics 300; set yrange [250:1150]
if (!png) { unset ylabel }
plot for [i = 0:4] data('wall') using 'x':(column('t') == i * 3600 ? column('u') : NaN) \
  with lines linecolor rgb word(shades, i + 1) title sprintf('%d h', i)
unset multiplot
