include $(shell pkg-config --variable=makefile cinch)

CFLAGS = -std=c99 -O3 -march=native -fopenmp -Wall -Wextra
CPPFLAGS = $(CINCH_CPPFLAGS)
LDLIBS = $(CINCH_LDLIBS)
KERNELS = assemble ones step judge

solver: solver.o $(KERNELS:=.o)
solver.o: $(KERNELS:=.h)

check: solver
	./solver 65

clean:
	rm -f solver *.o $(KERNELS:=.c) $(KERNELS:=.h)

.PHONY: check clean
