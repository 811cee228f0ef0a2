# The picture on the report's first page, and as a PNG, in the README.
png = out[strlen(out) - 2:] eq 'png'
if (png) {
  set terminal pngcairo size 860,300 font 'sans,10' linewidth 1.8 pointscale 3
  set output out
} else {
  eval figure(5.6)
}
set logscale x 2
set xrange [8:400]
set xtics 10, 2
set xlabel 'steps'
set multiplot layout 1, 2 margins 0.07, 0.98, 0.18, 0.88 spacing 0.09
set title 'Example 3: the error at the end' offset 0, -0.6
set logscale y
set yrange [1e-6:0.1]
set format y (png ? '10^{%T}' : power)
set key bottom left
plot 'tables/example3.csv' using 'N':'upper_estimator' linetype 2 title "article's estimator", \
  '' using 'N':'upper' with lines linetype 1 title 'certified bounds', \
  '' using 'N':'lower' with lines linetype 1 notitle, \
  '' using 'N':'E_T' with points linetype 4 linecolor rgb 'black' title 'true error'
set title 'The counterexample: left side over right side'
unset logscale y
set format y '%g'
set yrange [0:3.5]
set ytics 1
set key center right
plot 1 with lines linetype 9 notitle, \
  'tables/counterexample.csv' using 'N':'theorem2' linetype 2 title 'Theorem 2', \
  '' using 'N':'repair' linetype 1 title 'repaired'
unset multiplot
