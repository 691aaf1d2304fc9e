"""The parts that use the radio. None of them waits: the loop steps each.

A board has no room for all this code beside the console's. So a part's module is a shell, which holds its
state and sees whether anything is to be done. The code that does it visits, and is imported inside a method:

    part    stays with it    visits
    wifi                     joining, secrets, facts
    ntp                      datagrams
    mqtt    session          broker, publishing, mqtt_client, topics, discovery, datagrams, secrets, facts
    web                      http, page, markup, script, answers, metrics, download, facts

A waiting generator keeps its code in RAM, and so does an object of a visiting class. They are for work that
ends, such as connecting. What a part keeps all day is plain data, and the runtime's own sockets.
"""
