#define writers sum (c : 0 .. N - 1) { Client(c)->has == write }
#define copies sum (c : 0 .. N - 1) { Client(c)->has != none }

// A client that may write has the only copy.
#property coherent: A[] (writers > 0 imply copies == 1)

// Every copy has the value last written, and so has the memory unless a client owns the line.
#property fresh_copies: A[] forall (c : 0 .. N - 1) { Client(c)->has != none imply Client(c)->data == latest }
#property fresh_memory: A[] (Home->owned or Home->memory == latest)

// No request starves.
#property reads_served: forall (c : 0 .. N - 1) { Client(c)->wants == read ==> Client(c)->has >= read }
#property writes_served: forall (c : 0 .. N - 1) { Client(c)->wants == write ==> Client(c)->has == write }
