"""Line data and the device's own answer, from the headers and files that come with a record."""
