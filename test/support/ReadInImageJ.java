import ij.ImagePlus;
import ij.io.Opener;
import ij.process.ImageProcessor;

/** Prints a line for each file: its values as ImageJ shows them, plane after plane and colour after colour. */
public class ReadInImageJ {
  public static void main(String[] paths) {
    for (String path : paths) {
      ImagePlus image = new Opener().openImage(path);
      StringBuilder line = new StringBuilder("values");
      for (int slice = 1; image != null && slice <= image.getStackSize(); slice++) {
        ImageProcessor plane = image.getStack().getProcessor(slice);
        boolean isPacked = image.getBitDepth() == 24;
        for (int shift = isPacked ? 16 : 0; shift >= 0; shift -= 8) {
          for (int pixel = 0; pixel < plane.getPixelCount(); pixel++) {
            double shown = image.getCalibration().getCValue(plane.getf(pixel));
            line.append(' ').append(isPacked ? (plane.get(pixel) >> shift) & 255 : shown);
          }
        }
      }
      System.out.println(line);
    }
  }
}
