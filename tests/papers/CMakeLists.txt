epsqcd_test(papers SOURCES claims_test.cpp diagnostics_test.cpp stored_test.cpp LIBRARIES epsqcd::papers)
