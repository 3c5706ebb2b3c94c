# Time one task of GAP's MeatAxe, and print the line of JSON that invsub_work.py prints.

SetPrintFormattingStatus("*stdout*", false);
Modulus := 2^61 - 1;
Loaded := [];  # The input files add their matrices here.

Compressed := function(rows, p)
  return ImmutableMatrix(GF(p), List(rows, row -> ImmutableVector(GF(p), row * One(GF(p)))));
end;

Fingerprint := function(basis, reversal, probes, p)
  local echelon, sketch;
  if Length(basis) = 0 then return 0; fi;
  echelon := List(basis, row -> ShallowCopy(row * reversal));
  TriangulizeMat(echelon);
  sketch := TransposedMat(probes{[1 .. Length(basis)]}) * List(echelon, row -> row * probes);
  return (ValuePol(Concatenation(List(sketch, row -> List(row, IntFFE))), p) mod Modulus)^2;
end;

Work := rec(
  submodules := MTX.BasesSubmodules,
  count := MTX.BasesSubmodules,
  series := MTX.BasesCompositionSeries,
  summands := MTX.Indecomposition);

PrintAnswer := function(task, result, probes, p)
  local reversal, checksum;
  if task = "series" then
    Print(SortedList(List([2 .. Length(result)], i -> Length(result[i]) - Length(result[i - 1]))));
  elif task = "summands" then
    Print(SortedList(List(result, summand -> Length(summand[1]))));
  else
    Print("{");
    if task = "submodules" then
      reversal := ImmutableMatrix(GF(p), Reversed(IdentityMat(Length(probes), GF(p))));
      checksum := Sum(result, basis -> Fingerprint(basis, reversal, probes, p));
      Print("\"checksum\": ", checksum mod Modulus, ", ");
    fi;
    Print("\"by_dim\": ", Collected(List(result, Length)), "}");
  fi;
end;

Measure := function(task, p, seed, warmup, matrices, probes)
  local module, wall, cpu, result;
  Work.(task)(GModuleByMats(warmup, GF(p)));
  module := GModuleByMats(matrices, GF(p));
  Reset(GlobalMersenneTwister, seed);
  Reset(GlobalRandomSource, seed);
  GASMAN("collect");
  Print("begin\n");
  wall := NanosecondsSinceEpoch();
  cpu := Runtime();
  result := Work.(task)(module);
  wall := NanosecondsSinceEpoch() - wall;
  cpu := Runtime() - cpu;
  Print("end\n");
  Print("{\"seconds\": ", wall, "e-9, \"cpu\": ", cpu, "e-3, \"answer\": ");
  PrintAnswer(task, result, probes, p);
  Print("}\n");
end;
