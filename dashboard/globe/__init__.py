"""The component that draws the globe in the browser."""
