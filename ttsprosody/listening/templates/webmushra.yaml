testname: {{ title | tojson }}
testId: {{ name }}
bufferSize: 2048
stopOnErrors: true
showButtonPreviousPage: false
remoteService: service/write.php
pages:
  - type: generic
    id: welcome
    name: {{ title | tojson }}
    content: {{ consent | tojson }}
  - type: volume
    id: volume
    name: Volume
    content: Set a comfortable volume, and leave it there.
    stimulus: {{ pages[0].file }}
    defaultVolume: 0.5
  -
    - random
{% for page in pages %}
    - type: likert_single_stimulus
      id: {{ page.id }}
      name: Listen and rate
      content: {{ (("You will hear A, then B. " if scale.paired else "") ~ page.question) | tojson }}
      mustRate: true
      mustPlayback: ended
      stimuli:
        {{ page.id }}: {{ page.file }}
      response:
{% for value, label in scale.answers.items() %}
        - value: "{{ value }}"
          label: {{ label | tojson }}
{% endfor %}
{% endfor %}
  - type: finish
    name: Thank you
    content: Send your answers to finish.
    showResults: false
    writeResults: true
