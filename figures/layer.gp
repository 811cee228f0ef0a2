eval figure(5)
set xlabel '$x$'
set style data lines
steps = '10 40 160'
set multiplot layout 1, 2 margins 0.09, 0.98, 0.2, 0.96 spacing 0.11
set ylabel '$e/k^2$'
set xtics 0.1
unset key
plot for [i = 1:3] 'build/data/layer.csv' using 'x':(where(word(steps, i), 'error'))
set ylabel '$(e_x/k^2)^2$'
set xrange [0:0.2]
set xtics 0.05
set ytics 100
set key top right
plot for [i = 1:3] 'build/data/layer.csv' using 'middle':(where(word(steps, i), 'slope')) \
  with linespoints title sprintf('$N=%s$', word(steps, i))
unset multiplot
