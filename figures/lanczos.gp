eval figure(5.4)
set logscale xy
set format y power
set xrange [1:400]; set yrange [1e-13:1]
set ytics 1e-12, 1e3
set xlabel 'dimension $m$'
set key bottom left
file = 'build/data/lanczos.csv'
of(backend, cells, name) = $2 == cells ? where(backend, name) : NaN
set style data points
plot for [i = 1:4] file using 'm':(of(i < 3 ? 'lanczos' : 'rational', i % 2 ? 25 : 100, 'error')) linetype i \
    title sprintf('%s, $%d^2$ cells', i < 3 ? 'Lanczos' : 'inverted', i % 2 ? 25 : 100), \
  for [i = 1:4] file using 'm':(of(i < 3 ? 'lanczos' : 'rational', i % 2 ? 25 : 100, 'reported')) \
    with lines linetype i notitle
