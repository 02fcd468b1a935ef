PREFIX : <a:>
INSERT DATA { :s :p [] GRAPH :g { :s :p 1 } } ;
WITH :g DELETE { ?s :p ?o } INSERT { GRAPH ?s { _:b :p ?o } } USING NAMED :h WHERE { ?s :p ?o } ;
DELETE WHERE { ?s :p 1 } ; LOAD SILENT :d INTO GRAPH :g ; DROP ALL ; COPY DEFAULT TO :g
