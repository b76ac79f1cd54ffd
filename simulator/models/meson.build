model_symbols = []
foreach name : interfaces
  simulator_sources += files(name / 'judge.c', name / 'model.c', name / 'scenarios.c')
  model_symbols += name + '_model'
endforeach
simulator_sources += files('map/bytes.c', 'pool/order.c')
simulator_sources += configure_file(input: table_template, output: 'models.c', configuration: {
  'HEADER': 'simulator/search/model.h', 'TYPE': 'model',
  'SYMBOLS': ', '.join(model_symbols), 'ADDRESSES': '&' + ', &'.join(model_symbols),
})
