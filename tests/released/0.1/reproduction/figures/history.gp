set encoding utf8
set terminal pngcairo size 1000,600 noenhanced font 'sans,12'
set output 'history.png'
set title "Quenched, β = 5.8 (2 fields of 2x2x2x2)"
set key outside right top Left reverse
set grid ytics
set xrange [0.4:2.6]
set xtics 1
set yrange [-0.6:0.6]
set ytics 1
set xlabel 'field, in the order of the names'
set ylabel 'index ν'
unset key
$curve0 << END
1 0
2 0
END
plot $curve0 with linespoints lc 6 pt 7 ps 0.6 title "index"
