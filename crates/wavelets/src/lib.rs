//! Wavelet bases, transforms, denoising and Besov norms.
