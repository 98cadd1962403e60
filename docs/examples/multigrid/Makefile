include $(shell pkg-config --variable=makefile cinch)

CFLAGS = -std=c99 -O3 -march=native -fopenmp -Wall -Wextra
CPPFLAGS = $(CINCH_CPPFLAGS)
LDLIBS = $(CINCH_LDLIBS)
KERNELS = galerkin

multigrid: multigrid.o $(KERNELS:=.o)
multigrid.o: $(KERNELS:=.h)

check: multigrid
	python3 check.py

clean:
	rm -f multigrid *.o $(KERNELS:=.c) $(KERNELS:=.h)

.PHONY: check clean
