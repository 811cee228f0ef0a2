eval figure(4.5)
set logscale x 2
set xrange [8:400]
set xtics 10, 2
set xlabel '$N$'
set multiplot layout 1, 2 margins 0.09, 0.99, 0.2, 0.96 spacing 0.1
set ylabel '$\mathit{ei}_L$'
set yrange [0:0.25]
set key bottom left maxrows 2
plot for [n = 1:4] sprintf('tables/example%d.csv', n) using 'N':'ei_L' title sprintf('Example %d', n)
set ylabel '$\mathit{ei}_U$'
set yrange [0:25]
unset key
plot for [n = 1:4] sprintf('tables/example%d.csv', n) using 'N':'ei_U'
unset multiplot
