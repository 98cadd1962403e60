include $(shell pkg-config --variable=makefile cinch)

CFLAGS = -std=c99 -O3 -march=native -fopenmp -Wall -Wextra
CPPFLAGS = $(CINCH_CPPFLAGS)
LDLIBS = $(CINCH_LDLIBS)
KERNELS = undirected triangles relax search truss jaccard

graphs: graphs.o $(KERNELS:=.o)
graphs.o: $(KERNELS:=.h)

check: graphs
	python3 check.py

clean:
	rm -f graphs *.o $(KERNELS:=.c) $(KERNELS:=.h)

.PHONY: check clean
