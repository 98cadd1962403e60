include $(shell pkg-config --variable=makefile cinch)

CFLAGS = -std=c99 -O3 -march=native -fopenmp -Wall -Wextra
CPPFLAGS = $(CINCH_CPPFLAGS)
LDLIBS = $(CINCH_LDLIBS)
KERNELS = window inputs layer scores row_max weights mix

attention: attention.o $(KERNELS:=.o)
attention.o: $(KERNELS:=.h)

check: attention
	python3 check.py

clean:
	rm -f attention *.o $(KERNELS:=.c) $(KERNELS:=.h)

.PHONY: check clean
