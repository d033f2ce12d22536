set encoding utf8
set terminal pngcairo size 1000,600 noenhanced font 'sans,12'
set output 'index.png'
set title "Quenched, β = 5.8 (2 fields of 2x2x2x2)"
set key outside right top Left reverse
set grid ytics
set xrange [-1.6:1.6]
set xtics 1
set xlabel 'index ν'
set ylabel 'fields'
set yrange [0:*]
set offsets 0, 0, graph 0.1, 0
set boxwidth 0.8
set style fill solid 0.5
$curve0 << END
0 2
END
plot $curve0 with boxes lc 3 title "measured"
