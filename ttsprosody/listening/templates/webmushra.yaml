testname: {{ text(design.title) }}
testId: {{ name }}
bufferSize: 2048
stopOnErrors: true
showButtonPreviousPage: false
remoteService: service/write.php
pages:
  - type: generic
    id: welcome
    name: {{ markup(words.welcome) }}
    content: {{ markup((consent ~ "\n\n" ~ design.instructions | trim)) }}
  - type: volume
    id: volume
    name: {{ markup(words.volume) }}
    content: {{ markup(words.volume_help) }}
    stimulus: {{ pages[0].file }}
    defaultVolume: 0.5
  -
    - random
{% for page in pages %}
    - type: likert_single_stimulus
      id: {{ page.id }}
      name: {{ markup(design.title) }}
      content: {{ markup((words.a_then_b ~ " " if design.scale.paired else "") ~ page.question) }}
      mustRate: true
      mustPlayback: ended
      stimuli:
        {{ page.id }}: {{ page.file }}
      response:
{% for value in design.scale.answers %}
        - value: '{{ value }}'
          label: {{ markup(words.answers[loop.index0]) }}
{% endfor %}
{% endfor %}
  - type: finish
    name: {{ markup(words.thanks) }}
    content: {{ markup(words.send) }}
    popupContent: {{ markup(words.code ~ " " ~ design.completion_code if design.completion_code else words.close) }}
    showResults: false
    writeResults: true
    questionnaire:
      - type: text
        name: listener_id
        label: {{ markup(words.listener_id) }}
{% for key, asked in design.listener_questions.items() %}
      - type: {{ "likert" if asked.choices else "text" }}
        name: about_{{ key }}
        label: {{ markup(asked.question) }}
        optional: {{ "false" if asked.required else "true" }}
{% if asked.choices %}
        response:
{% for choice in asked.choices %}
{# It puts the value in an attribute, between single quotes. #}
          - value: {{ text(attribute(choice)) }}
            label: {{ markup(choice) }}
{% endfor %}
{% endif %}
{% endfor %}
