"""The parts that use the radio. None of them waits: each is a generator that the loop steps.

A part's module holds what it does all day. What it does now and then is visiting code, which it imports
inside a method:

    part    stays with it          visits
    wifi                           joining, secrets
    ntp                            datagrams
    mqtt    mqtt_client, topics    broker, datagrams, secrets, discovery
    web                            http, answers, page

A part's `run` never imports by itself: it goes on for good, and its locals would keep the code loaded.
"""
