# The picture on the report's first page, and as a PNG, in the README.
png = out[strlen(out) - 2:] eq 'png'
if (png) {
  set terminal pngcairo size 960,300 font 'sans,10' linewidth 1.8 pointscale 3
  set output out
} else {
  eval figure(4.8)
}
set multiplot layout 1, 3 margins 0.06, 0.99, 0.18, 0.89 spacing 0.075

set title 'Relative gap to the printed values' offset 0, -0.8
set logscale y
set yrange [1e-7:3e3]
set ytics 1e-6, 100, 1
set format y (png ? '10^{%T}' : power)
set xrange [-3:135]
set xtics ('1' 18, '2' 54, '3' 90, '4' 120) scale 0
set xlabel 'example'
set key top left samplen 0.5
apart(name) = abs(column(name) / column('printed') - 1) + 1e-7
plot 'tables/printed.csv' using 0:(apart('stated')) with points linetype 2 pointtype 6 pointsize 0.3 title 'as stated', \
  '' using 0:(apart('inferred')) with points linetype 1 pointsize 0.17 title 'as inferred'

set title 'Counterexample: left over right'
unset logscale y
set format y '%g'
set yrange [0:3.5]
set ytics 0, 1
set logscale x 2
set xrange [8:400]
set xtics 10, 2 scale 0.5, 0
set xlabel 'steps'
set key at graph 0.17, 0.67 left samplen 1.2 spacing 1.05
plot 1 with lines linetype 9 notitle, \
  'tables/counterexample.csv' using 'N':'theorem2' linetype 2 title 'Theorem 2', \
  '' using 'N':'repair' linetype 3 title 'repaired', \
  '' using 'N':'nodal' linetype 1 title 'at the nodes'

set title 'Example 3: the final error'
set logscale y
set yrange [1e-8:0.1]
set ytics 1e-8, 100
set format y (png ? '10^{%T}' : power)
set key at graph 0, 0.02 bottom left
plot 'tables/example3.csv' using 'N':'upper_estimator' linetype 2 title "article's estimator", \
  'tables/bounds.csv' using 'N':(where('3', 'upper')) with lines linetype 1 title 'proved bounds', \
  '' using 'N':(where('3', 'lower')) with lines linetype 1 notitle, \
  'tables/example3.csv' using 'N':'E_T' with points linetype 4 linecolor rgb 'black' title 'true error'
unset multiplot
