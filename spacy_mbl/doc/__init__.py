"""What is kept on a Doc, and how it is read and written: tags, chunks, trees and phonemes."""
