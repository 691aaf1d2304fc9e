"""Lists rtdkit's packages, for those who freeze them into a MicroPython image of their own.

Include it from your board's manifest: https://docs.micropython.org/en/latest/reference/manifest.html
"""

package("rtdkit", base_path="lib", opt=3)
package("rtdkit_app", base_path="firmware", opt=3)
